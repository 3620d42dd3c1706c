//! Just enough HTTP for one request on each connection, and for breaking it on purpose.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::time::Duration;

pub trait Connection: Read + Write + Send {}

impl<T: Read + Write + Send> Connection for T {}

pub struct Request {
    pub method: String,
    pub path: String,
    pub parameters: HashMap<String, String>,
    /// The keys are in lower case.
    pub headers: HashMap<String, String>,
    pub body: String,
}

#[derive(Default)]
pub struct Response {
    /// A status of 0 closes the connection without a response.
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: Vec<u8>,
    pub delay: Duration,
    /// The number of body bytes to send, if fewer than `Content-Length` announces.
    pub cut_at: Option<usize>,
}

impl Response {
    pub fn json(status: u16, body: impl ToString) -> Self {
        Self { status, body: body.to_string().into_bytes(), ..Self::default() }
    }
}

pub fn serve(
    connection: Box<dyn Connection>,
    answer: impl FnOnce(&Request) -> Response,
) -> io::Result<()> {
    let mut reader = BufReader::new(connection);
    let Some(request) = read(&mut reader)? else {
        return reader.into_inner().write_all(b"HTTP/1.1 400 Bad Request\r\n\r\n");
    };
    let response = answer(&request);
    std::thread::sleep(response.delay);
    if response.status == 0 {
        return Ok(());
    }
    let mut head = format!(
        "HTTP/1.1 {} -\r\nConnection: close\r\nContent-Type: application/json\r\n",
        response.status
    );
    head.extend(response.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
    head += &format!("Content-Length: {}\r\n\r\n", response.body.len());
    let mut connection = reader.into_inner();
    connection.write_all(head.as_bytes())?;
    connection.write_all(&response.body[..response.cut_at.unwrap_or(response.body.len())])?;
    connection.flush()
}

/// Returns `None` as soon as it is clear that the client does not speak HTTP.
fn read(reader: &mut impl BufRead) -> io::Result<Option<Request>> {
    let mut head = Vec::new();
    while let bytes @ [_, ..] = reader.fill_buf()? {
        let (old_length, count) = (head.len(), bytes.len());
        head.extend_from_slice(bytes);
        let mut headers = [httparse::EMPTY_HEADER; 32];
        let mut parsed = httparse::Request::new(&mut headers);
        match parsed.parse(&head) {
            Ok(httparse::Status::Partial) => {
                reader.consume(count);
                continue;
            }
            Ok(httparse::Status::Complete(length)) => reader.consume(length - old_length),
            Err(_) => break,
        }
        let header = |it: &httparse::Header<'_>| {
            (it.name.to_lowercase(), String::from_utf8_lossy(it.value).into_owned())
        };
        let headers: HashMap<String, String> = parsed.headers.iter().map(header).collect();
        let length = headers.get("content-length").and_then(|it| it.parse().ok()).unwrap_or(0);
        let target = parsed.path.unwrap_or_default();
        let (path, parameters) = target.split_once('?').unwrap_or((target, ""));
        return Ok(Some(Request {
            method: parsed.method.unwrap_or_default().to_owned(),
            path: path.to_owned(),
            parameters: form(parameters),
            headers,
            body: io::read_to_string(reader.take(length))?,
        }));
    }
    Ok(None)
}

pub fn form(text: &str) -> HashMap<String, String> {
    let decode = |text: &str| {
        let text = text.replace('+', " ");
        let mut pieces = text.split('%');
        let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
        for (hex, rest) in pieces.filter_map(|piece| piece.split_at_checked(2)) {
            bytes.extend(u8::from_str_radix(hex, 16).into_iter().chain(rest.bytes()));
        }
        String::from_utf8_lossy(&bytes).into_owned()
    };
    text.split('&')
        .filter_map(|pair| pair.split_once('='))
        .map(|(name, value)| (decode(name), decode(value)))
        .collect()
}
