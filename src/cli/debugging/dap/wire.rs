//! The base protocol: JSON messages, each after a `Content-Length` header.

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
    /// Empty in a message that is no request.
    #[serde(default)]
    pub command: String,
    #[serde(default)]
    pub arguments: Json,
}

/// `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Result<Option<Request>> {
    let fault =
        |cause: &dyn std::fmt::Display| Error::usage(format_args!("cannot read a message of the client: {cause}"));
    let (mut headers, mut length) = (input.by_ref().take(MAX_HEADER_BYTES), None);
    let length: u64 = loop {
        let mut line = String::new();
        let is_end = headers.read_line(&mut line).map_err(|error| fault(&error))? == 0;
        match (line.trim().split_once(':'), length) {
            _ if is_end && headers.limit() == 0 => return Err(fault(&"its header has no end")),
            _ if is_end => return Ok(None),
            (Some((name, value)), _) if name.eq_ignore_ascii_case("Content-Length") => {
                length = Some(value.trim().parse().map_err(|_| fault(&"its Content-Length is not a number"))?);
            }
            (Some(_), _) => {}
            (None, Some(length)) if line.trim().is_empty() => break length,
            (None, None) if line.trim().is_empty() => {}
            (None, _) => return Err(fault(&"it does not start with a Content-Length header")),
        }
    };
    if length > MAX_MESSAGE_BYTES {
        return Err(fault(&format_args!("it is over the limit of {} MiB", MAX_MESSAGE_BYTES >> 20)));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).map_err(|error| fault(&error))?;
    serde_json::from_slice(&body).map(Some).map_err(|error| fault(&error))
}

pub(super) fn response(request: &Request, outcome: Result<Json>) -> Json {
    let mut response = json!({ "type": "response", "request_seq": request.seq, "command": request.command });
    response["success"] = outcome.is_ok().into();
    match outcome {
        Ok(Json::Null) => {}
        Ok(body) => response["body"] = body,
        Err(error) => (response["message"], response["body"]) = (summary(&error).into(), json!({})),
    }
    response
}

/// Without the source line, which an editor has no room for.
pub(super) fn summary(error: &Error) -> String {
    let first = error.diagnostics().iter().find(|diagnostic| diagnostic.is_error());
    let text =
        first.map(|it| [it.message()].into_iter().chain(it.inner.help.iter().map(String::as_str)).collect::<Vec<_>>());
    text.unwrap_or_default().join("; ")
}

pub(super) fn event(name: &str, body: Json) -> Json {
    json!({ "type": "event", "event": name, "body": body })
}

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
