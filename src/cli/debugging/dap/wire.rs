//! The base protocol: JSON messages, each after a `Content-Length` header.

use std::fmt::Display;
use std::io::{BufRead, Read};

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::{Error, Result};

const MAX_MESSAGE_BYTES: u64 = 16 << 20;
const MAX_HEADER_BYTES: u64 = 4096;

#[derive(Deserialize)]
pub(super) struct Request {
    #[serde(default)]
    pub seq: i64,
    /// It is empty in a message that is not a request.
    #[serde(default)]
    pub command: String,
    #[serde(default)]
    pub arguments: Json,
}

/// Reads the next message. It gives `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Result<Option<Request>> {
    let Some(length) = read_content_length(input)? else { return Ok(None) };
    if length > MAX_MESSAGE_BYTES {
        return Err(unreadable(format_args!("it is over the limit of {} MiB", MAX_MESSAGE_BYTES >> 20)));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).map_err(unreadable)?;
    serde_json::from_slice(&body).map(Some).map_err(unreadable)
}

/// Reads a message's headers, and the empty line after them. Empty lines before them are skipped.
fn read_content_length(input: &mut impl BufRead) -> Result<Option<u64>> {
    let mut headers = input.take(MAX_HEADER_BYTES);
    let mut length = None;
    loop {
        let mut line = String::new();
        if headers.read_line(&mut line).map_err(unreadable)? == 0 {
            return if headers.limit() == 0 { Err(unreadable("its header has no end")) } else { Ok(None) };
        }
        let line = line.trim();
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = Some(value.trim().parse().map_err(|_| unreadable("its Content-Length is not a number"))?);
            }
            Some(_) => {}
            None if !line.is_empty() => return Err(unreadable("it does not start with a Content-Length header")),
            None if length.is_some() => return Ok(length),
            None => {}
        }
    }
}

fn unreadable(cause: impl Display) -> Error {
    Error::usage(format_args!("cannot read a message of the client: {cause}"))
}

pub(super) fn response(request: &Request, outcome: Result<Json>) -> Json {
    let mut response = json!({ "type": "response", "request_seq": request.seq, "command": request.command });
    response["success"] = outcome.is_ok().into();
    match outcome {
        Ok(Json::Null) => {}
        Ok(body) => response["body"] = body,
        Err(error) => {
            response["message"] = summary(&error).into();
            response["body"] = json!({});
        }
    }
    response
}

/// The first error's message and hints on one line. An editor has no room for the source and the caret.
pub(super) fn summary(error: &Error) -> String {
    let Some(first) = error.diagnostics().iter().find(|diagnostic| diagnostic.is_error()) else { return String::new() };
    let hints = first.inner.help.iter().map(String::as_str);
    [first.message()].into_iter().chain(hints).collect::<Vec<_>>().join("; ")
}

pub(super) fn event(name: &str, body: Json) -> Json {
    json!({ "type": "event", "event": name, "body": body })
}

/// Gives a message its sequence number and its header.
pub(super) fn frame(mut message: Json, seq: u64) -> Vec<u8> {
    message["seq"] = seq.into();
    let text = message.to_string();
    format!("Content-Length: {}\r\n\r\n{text}", text.len()).into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_are_read_by_their_length_in_bytes() {
        let text = "Content-Length: 24\r\nOther: 1\r\n\r\n{\"seq\":7,\"command\":\"é\"}content-length:2\r\n\r\n{}";
        let mut input = text.as_bytes();
        let mut next = || read(&mut input).unwrap().map(|request| (request.seq, request.command));
        assert_eq!([next(), next(), next()], [Some((7, "é".to_owned())), Some((0, String::new())), None]);
    }

    #[test]
    fn what_is_no_message_is_refused() {
        let endless = "x".repeat(10_000);
        for text in [
            "hello\n",
            "Content-Length: x\r\n\r\n",
            "Content-Length: 99999999999\r\n\r\n",
            "Content-Length: 9\r\n\r\n{}{",
            &endless,
        ] {
            assert!(read(&mut text.as_bytes()).is_err(), "{text}");
        }
    }
}
