//! An SMTP server on loopback that keeps the recipients of what it accepts.

use std::{
    io::{BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
    sync::Arc,
};

use parking_lot::Mutex;

pub struct MailServer {
    pub url: String,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    accepted: Vec<String>,
    /// The reply to every recipient, if they are refused.
    refusal: Option<String>,
}

impl MailServer {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").expect("a port");
        let url = format!("smtp://{}", listener.local_addr().expect("an address"));
        let state = Arc::<Mutex<State>>::default();

        let shared = Arc::clone(&state);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let state = Arc::clone(&shared);
                std::thread::spawn(move || converse(&stream, &state));
            }
        });
        Self { url, state }
    }

    /// The operator's setting that sends mail here.
    pub fn setting(&self) -> (&str, &str) {
        ("smtp_url", &self.url)
    }

    pub fn refuse_with(&self, reply: &str) {
        self.state.lock().refusal = Some(reply.into());
    }

    pub fn accept(&self) {
        self.state.lock().refusal = None;
    }

    /// In the order of arrival.
    pub fn accepted(&self) -> Vec<String> {
        self.state.lock().accepted.clone()
    }
}

fn converse(mut stream: &TcpStream, state: &Mutex<State>) -> std::io::Result<()> {
    let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
    let mut recipient = String::new();
    stream.write_all(b"220 Ready\r\n")?;

    while let Some(line) = lines.next() {
        let mut reply = "250 OK".to_owned();
        if let Some(address) = line.strip_prefix("RCPT TO:") {
            recipient = address.trim_matches(['<', '>']).to_owned();
            reply = state.lock().refusal.clone().unwrap_or(reply);
        } else if line == "DATA" {
            stream.write_all(b"354 Go on\r\n")?;
            lines.find(|line| line == ".");
            state.lock().accepted.push(recipient.clone());
        }
        stream.write_all(format!("{reply}\r\n").as_bytes())?;
    }
    Ok(())
}
