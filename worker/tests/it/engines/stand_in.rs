//! A server that speaks just enough of MySQL's protocol to answer from a script.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

pub enum Answer {
    Done,
    Rows(Vec<Vec<String>>),
    Error(u16, &'static str),
    HangUp,
}

impl Answer {
    pub fn value(text: &str) -> Answer {
        Answer::Rows(vec![vec![text.into()]])
    }
}

pub struct StandIn {
    pub url: String,
    log: Arc<Mutex<Vec<String>>>,
}

struct Client {
    stream: TcpStream,
    sequence: u8,
    output: Vec<u8>,
}

const QUERY: u8 = 3;
const MORE_RESULTS: u8 = 8;
/// Protocol 4.1, secure connection, several statements and results, no EOF packets, and MySQL's own bit.
const CAPABILITIES: u32 = 1 | 1 << 9 | 1 << 15 | 1 << 16 | 1 << 17 | 1 << 24;

impl StandIn {
    /// `script` gets each statement, and whether it came with others.
    pub fn start(script: impl Fn(&str, bool) -> Answer + Send + Sync + 'static) -> StandIn {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let stand_in = StandIn { url: format!("mysql://root@{}", listener.local_addr().unwrap()), log: Arc::default() };
        let log = stand_in.log.clone();
        let script = Arc::new(move |statement: &str, is_batched: bool| {
            log.lock().unwrap().push(statement.to_owned());
            script(statement, is_batched)
        });
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let script = script.clone();
                std::thread::spawn(move || Client { stream, sequence: 0, output: Vec::new() }.serve(&*script));
            }
        });
        stand_in
    }

    /// The statements so far that start with `start`.
    pub fn received(&self, start: &str) -> Vec<String> {
        self.log.lock().unwrap().iter().filter(|statement| statement.starts_with(start)).cloned().collect()
    }
}

impl Client {
    fn serve(mut self, script: &dyn Fn(&str, bool) -> Answer) -> io::Result<()> {
        let [low, high] = [CAPABILITIES as u16, (CAPABILITIES >> 16) as u16].map(u16::to_le_bytes);
        let greeting: [&[u8]; 7] =
            [b"\x0a8.0.11\0", b"\x01\0\0\0saltsalt\0", &low, &[45, 2, 0], &high, &[0; 11], b"saltsaltsalt\0"];
        self.write(&greeting.concat());
        self.read()?;
        self.status(0, false);
        while let [QUERY, text @ ..] = &self.read()?[..] {
            let text = String::from_utf8_lossy(text);
            let statements: Vec<_> = text.split("\n;").collect();
            for (position, statement) in statements.iter().enumerate() {
                let has_more = position + 1 < statements.len();
                match script(statement, statements.len() > 1) {
                    Answer::Done => self.status(0, has_more),
                    Answer::Rows(rows) => self.rows(&rows, has_more),
                    Answer::Error(code, message) => {
                        self.write(&[&[0xff][..], &code.to_le_bytes(), b"#HY000", message.as_bytes()].concat());
                        break;
                    }
                    Answer::HangUp => return Ok(()),
                }
            }
        }
        Ok(())
    }

    fn rows(&mut self, rows: &[Vec<String>], has_more: bool) {
        let width = rows.first().map_or(1, Vec::len);
        self.write(&[width as u8]);
        for _ in 0..width {
            self.write(b"\x03def\0\0\0\x01c\0\x0c\x2d\0\xff\0\0\0\xfd\0\0\0\0\0");
        }
        let cell = |cell: &String| [&[0xfc][..], &(cell.len() as u16).to_le_bytes(), cell.as_bytes()].concat();
        for row in rows {
            self.write(&row.iter().flat_map(cell).collect::<Vec<_>>());
        }
        self.status(0xfe, has_more);
    }

    fn status(&mut self, header: u8, has_more: bool) {
        self.write(&[header, 0, 0, if has_more { MORE_RESULTS } else { 0 }, 0, 0, 0]);
    }

    fn write(&mut self, payload: &[u8]) {
        self.output.extend(&(payload.len() as u32).to_le_bytes()[..3]);
        self.output.push(self.sequence);
        self.output.extend(payload);
        self.sequence = self.sequence.wrapping_add(1);
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        self.stream.write_all(&std::mem::take(&mut self.output))?;
        let mut header = [0; 4];
        self.stream.read_exact(&mut header)?;
        self.sequence = header[3].wrapping_add(1);
        let mut payload = vec![0; u32::from_le_bytes([header[0], header[1], header[2], 0]) as usize];
        self.stream.read_exact(&mut payload)?;
        Ok(payload)
    }
}
