use std::env;
use std::process::Command;

/// The hook and standard error belong to the whole process, so the panic happens in another.
#[test]
fn a_panic_is_one_line_and_later_calls_work() {
    if env::var_os("SOFTSHADE_TEST_PANICS").is_some() {
        let outcome = super::enter("glFaulty", || panic!("two\nlines"));
        assert!(outcome.is_err());
        assert_eq!(super::enter("glSound", || 7).unwrap(), 7);
        return;
    }
    let mut child = Command::new(env::current_exe().unwrap());
    let output = child.args(["a_panic_is_one_line", "--nocapture"]).env("SOFTSHADE_TEST_PANICS", "1").output().unwrap();
    let printed = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{printed}");
    assert!(
        printed.starts_with("softshade: glFaulty failed because of a bug in softshade: two lines at "),
        "{printed}"
    );
    assert_eq!(printed.lines().count(), 1);
}
