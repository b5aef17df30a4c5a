//! Prints the messages of `debugPrintfEXT`.

use serde_json::json;
use softshade_debug::printable;
use softshade_debug::printf::{Message, Printed};

use super::Tools;
use crate::cli::console::{self, Stop};

impl Tools<'_> {
    pub(super) fn report_messages(&self, printed: &Printed) -> Result<(), Stop> {
        printed.messages().try_for_each(|message| self.print_message(message))?;
        let left_out = printed.left_out();
        if left_out > 0 {
            console::note(format_args!(
                "{left_out} more messages are left out: choose a `--pixel`, or raise `--print-limit`"
            ));
        }
        Ok(())
    }

    fn print_message(&self, message: &Message) -> Result<(), Stop> {
        let Message { text, file, line, position, subject } = message;
        if self.flags.json {
            return self.print_json(&json!({
                "event": "print", "file": file, "line": line, "text": text,
                "frame": position.frame, "invocation": subject.to_string(), "pixel": subject.pixel(),
            }));
        }
        match position.frame {
            0 => self.print_line(format_args!("{subject}: {}", printable(text))),
            frame => self.print_line(format_args!("frame {frame}, {subject}: {}", printable(text))),
        }
    }
}
