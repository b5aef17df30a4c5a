//! The threads of a device. They change the speed, never a result.
//!
//! The caller's thread starts on the items alone. If some are left after 150 microseconds, it wakes the other threads,
//! and all take items from the same list until it is empty. Work that is known to be large wakes them at once.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// Waking a thread costs about this much, so work that is over sooner stays on the caller's thread.
const WORTH_SHARING: Duration = Duration::from_micros(150);

/// Copying this many words takes about [`WORTH_SHARING`].
const WORDS_WORTH_SHARING: usize = 1 << 19;

/// A thread that runs out of work stays awake this long. Woken from sleep, it is often put on the core of the thread
/// that woke it, above all in a virtual machine, and the two then share that core for many milliseconds.
const STAY_AWAKE: Duration = Duration::from_millis(1);

/// When the other threads join in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// The items run in order, on the caller's thread.
    Never,
    /// They join once the first items have proved slow.
    IfSlow,
    /// They join from the start.
    AtOnce,
}

/// The thread pools of a device.
pub(crate) struct Workers {
    threads: usize,
    /// The threads for work that the caller only waits for.
    pool: LazyPool,
    /// The threads for work that the caller shares, which are one fewer. With a spare thread, rayon would wake that one
    /// each time.
    helpers: LazyPool,
}

/// A pool whose threads start when it is first needed, and again in the child of a `fork`, which has none of its
/// parent's threads.
#[derive(Default)]
struct LazyPool(Mutex<Option<StartedPool>>);

struct StartedPool {
    /// The id of the process that has the threads.
    process: u32,
    pool: Option<Arc<ThreadPool>>,
}

impl LazyPool {
    /// The pool, or `None` if the system refuses to start threads.
    fn get(&self, threads: usize) -> Option<Arc<ThreadPool>> {
        let process = std::process::id();
        let mut started = lock(&self.0);
        // Dropping the parent's pool would take locks that its threads may have held.
        std::mem::forget(started.take_if(|started| started.process != process));
        let start = || {
            let builder = ThreadPoolBuilder::new().num_threads(threads).thread_name(|_| "softshade".to_owned());
            StartedPool { process, pool: builder.build().ok().map(Arc::new) }
        };
        started.get_or_insert_with(start).pool.clone()
    }
}

impl Workers {
    pub(crate) fn new(threads: usize) -> Workers {
        Workers { threads, pool: LazyPool::default(), helpers: LazyPool::default() }
    }

    /// Lets rayon's parallel iterators use these threads.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match self.pool.get(self.threads) {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Runs each item with some thread's own state. The error is that of the first item that fails.
    pub(crate) fn try_for_each<Item: Send, Local, Error: Send>(
        &self,
        sharing: Sharing,
        items: impl ExactSizeIterator<Item = Item> + Send,
        make_local: impl Fn() -> Local + Sync,
        run: impl Fn(&mut Local, Item) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let shared = SharedItems {
            items: Mutex::new(items.enumerate()),
            failed: AtomicBool::new(false),
            error: Mutex::new(None),
        };
        let sharing = if self.threads == 1 { Sharing::Never } else { sharing };
        let mut local = None;
        let start = Instant::now();
        let step = |local: &mut Option<Local>| shared.run_next(|item| run(local.get_or_insert_with(&make_local), item));
        if sharing != Sharing::AtOnce {
            while (sharing == Sharing::Never || start.elapsed() < WORTH_SHARING) && step(&mut local) {}
        }
        let helpers = self.threads.min(shared.remaining()).saturating_sub(1);
        let drain = |mut local| while step(&mut local) {};
        self.with_helpers(helpers, || drain(local), || drain(None));
        lock(&shared.error).take().map_or(Ok(()), |(_, error)| Err(error))
    }

    /// Runs `own` on this thread, and `help` on up to so many others.
    fn with_helpers(&self, count: usize, own: impl FnOnce(), help: impl Fn() + Sync) {
        let Some(pool) = (count > 0).then(|| self.helpers.get(self.threads - 1)).flatten() else { return own() };
        let finished = AtomicUsize::new(0);
        pool.in_place_scope(|scope| {
            for _ in 0..count {
                scope.spawn(|_| {
                    help();
                    rayon::spawn(|| stay_awake_until(|| rayon::yield_now() == Some(Yield::Executed)));
                    finished.fetch_add(1, Ordering::Relaxed);
                });
            }
            own();
            stay_awake_until(|| finished.load(Ordering::Relaxed) == count);
        });
    }

    /// Runs each *band* of an image. The work on all of them must be about as quick as touching `words` of memory.
    pub(crate) fn for_each_band<Band: Send>(&self, bands: Vec<Band>, words: usize, run: impl Fn(Band) + Sync) {
        let sharing = if words >= WORDS_WORTH_SHARING { Sharing::AtOnce } else { Sharing::IfSlow };
        let run = |_: &mut (), band| {
            run(band);
            Ok::<(), std::convert::Infallible>(())
        };
        let Ok(()) = self.try_for_each(sharing, bands.into_iter(), || (), run);
    }
}

/// Yields the core without sleeping, until a condition holds or [`STAY_AWAKE`] has passed.
fn stay_awake_until(is_done: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_done() && start.elapsed() < STAY_AWAKE {
        std::thread::yield_now();
    }
}

/// The numbered items that threads take in turn.
struct SharedItems<Items, Error> {
    items: Mutex<Items>,
    failed: AtomicBool,
    /// The failure of the item with the least number so far, with that number.
    error: Mutex<Option<(usize, Error)>>,
}

impl<Item, Items: ExactSizeIterator<Item = (usize, Item)>, Error> SharedItems<Items, Error> {
    fn remaining(&self) -> usize {
        if self.failed.load(Ordering::Relaxed) { 0 } else { lock(&self.items).len() }
    }

    /// Runs the next item, and says whether there was one to run. Items start in order, so every item before one that
    /// fails is run.
    fn run_next(&self, run: impl FnOnce(Item) -> Result<(), Error>) -> bool {
        if self.failed.load(Ordering::Relaxed) {
            return false;
        }
        let Some((index, item)) = lock(&self.items).next() else { return false };
        if let Err(error) = run(item) {
            self.failed.store(true, Ordering::Relaxed);
            let mut first = lock(&self.error);
            if first.as_ref().is_none_or(|&(other, _)| index < other) {
                *first = Some((index, error));
            }
        }
        true
    }
}

/// Keeps buffers from one pass for the next, because fresh memory costs a page fault for every 4 KiB.
#[derive(Default)]
pub(crate) struct Recycler<T>(Mutex<Vec<T>>);

/// A buffer from a [`Recycler`]. It holds whatever its last user left in it, and goes back when it is dropped.
pub(crate) struct Recycled<'a, T> {
    /// It is `None` only while it goes back.
    value: Option<T>,
    home: &'a Recycler<T>,
}

impl<T: Default> Recycler<T> {
    pub(crate) fn take(&self) -> Recycled<'_, T> {
        Recycled { value: Some(lock(&self.0).pop().unwrap_or_default()), home: self }
    }
}

impl<T> Deref for Recycled<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.as_ref().expect("the value is there until this is dropped")
    }
}

impl<T> DerefMut for Recycled<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("the value is there until this is dropped")
    }
}

impl<T> Drop for Recycled<'_, T> {
    fn drop(&mut self) {
        lock(&self.home.0).extend(self.value.take());
    }
}

/// Locks a mutex even if it is poisoned, because a panic on another thread reaches the caller anyway.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
