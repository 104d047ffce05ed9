//! The kernel's five sockets.

use std::error::Error;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use serde_json::{Value as Json, json};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use zeromq::{PubSocket, RepSocket, RouterSocket, Socket, SocketRecv, SocketSend};

use super::handler::{Handler, kernel_info};
use super::wire::{Request, Wire};
use crate::session::Session;
use crate::ui::STACK_BYTES;

/// The sockets write in the background, and need a moment before the process ends.
const LAST_WRITES: Duration = Duration::from_millis(200);

type Served<T = ()> = Result<T, Box<dyn Error>>;

/// What the session's thread asks to have sent, and in answer to which request.
enum Outgoing {
    Publish(Request, &'static str, Json),
    Reply(Request, Json),
}

pub fn serve(connection_file: &Path, trust: bool) -> Served {
    let connection: Json = serde_json::from_slice(&std::fs::read(connection_file)?)?;
    let scheme = connection["signature_scheme"].as_str().unwrap_or("hmac-sha256");
    if connection["transport"] != "tcp" || scheme != "hmac-sha256" {
        return Err("it needs the transport tcp and the signature scheme hmac-sha256".into());
    }
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?
        .block_on(run(&connection, trust))
}

async fn bind<S: Socket>(connection: &Json, port: &str) -> Served<S> {
    let mut socket = S::new();
    let ip = connection["ip"].as_str().unwrap_or("127.0.0.1");
    socket.bind(&format!("tcp://{ip}:{}", connection[port])).await?;
    Ok(socket)
}

fn start_session(
    interrupt: Arc<AtomicBool>,
    trust: bool,
    out: UnboundedSender<Outgoing>,
) -> Served<mpsc::Sender<Request>> {
    let (sender, requests) = mpsc::channel::<Request>();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let mut handler = Handler { session: Session::default(), executed: 0 };
        handler.session.interrupt = interrupt;
        handler.session.guarded = !trust;
        for request in requests {
            let publish =
                |kind, content| drop(out.send(Outgoing::Publish(request.clone(), kind, content)));
            publish("status", status("busy"));
            if request.kind().ends_with("_request") {
                let content = handler.handle(&request, &publish);
                let _ = out.send(Outgoing::Reply(request.clone(), content));
            }
            publish("status", status("idle"));
        }
    })?;
    Ok(sender)
}

fn status(state: &str) -> Json {
    json!({"execution_state": state})
}

#[derive(Clone, Copy, PartialEq)]
enum Channel {
    Shell,
    Control,
}

/// A send fails when a front end has gone, which is no reason for the kernel to end.
struct Sockets {
    wire: Wire,
    shell: RouterSocket,
    control: RouterSocket,
    iopub: PubSocket,
    heart: RepSocket,
    /// No cell asks for input, but front ends connect to it.
    _stdin: RouterSocket,
}

impl Sockets {
    async fn bind(connection: &Json) -> Served<Self> {
        Ok(Self {
            wire: Wire::new(connection["key"].as_str().unwrap_or_default()),
            shell: bind(connection, "shell_port").await?,
            control: bind(connection, "control_port").await?,
            iopub: bind(connection, "iopub_port").await?,
            heart: bind(connection, "hb_port").await?,
            _stdin: bind(connection, "stdin_port").await?,
        })
    }

    async fn publish(&mut self, parent: &Request, kind: &str, content: &Json) {
        let _ = self.iopub.send(self.wire.encode(parent, kind, content)).await;
    }

    async fn reply(&mut self, channel: Channel, request: &Request, content: &Json) {
        let socket = match channel {
            Channel::Shell => &mut self.shell,
            Channel::Control => &mut self.control,
        };
        let kind = request.kind().replace("_request", "_reply");
        let _ = socket.send(self.wire.encode(request, &kind, content)).await;
    }

    async fn send(&mut self, outgoing: Outgoing) {
        match outgoing {
            Outgoing::Publish(parent, kind, content) => self.publish(&parent, kind, &content).await,
            Outgoing::Reply(parent, content) => self.reply(Channel::Shell, &parent, &content).await,
        }
    }
}

/// Serves the requests that must not wait for a running cell, and gives the reply's content.
fn serve_at_once(request: &Request, channel: Channel, interrupt: &AtomicBool) -> Option<Json> {
    match request.kind() {
        "shutdown_request" => {
            Some(json!({"status": "ok", "restart": request.content["restart"] == true}))
        }
        "interrupt_request" => {
            interrupt.store(true, Ordering::Relaxed);
            Some(json!({"status": "ok"}))
        }
        "kernel_info_request" if channel == Channel::Control => Some(kernel_info()),
        _ => None,
    }
}

async fn run(connection: &Json, trust: bool) -> Served {
    let mut sockets = Sockets::bind(connection).await?;
    let interrupt = Arc::<AtomicBool>::default();
    let (out, mut outgoing) = unbounded_channel();
    signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt.clone())?;
    let session = start_session(interrupt.clone(), trust, out)?;
    loop {
        let (message, channel) = tokio::select! {
            Ok(message) = sockets.shell.recv() => (message, Channel::Shell),
            Ok(message) = sockets.control.recv() => (message, Channel::Control),
            Ok(beat) = sockets.heart.recv() => {
                let _ = sockets.heart.send(beat).await;
                continue;
            }
            next = outgoing.recv() => {
                sockets.send(next.ok_or("the session ended")?).await;
                continue;
            }
        };
        let Some(request) = sockets.wire.decode(message) else { continue };
        let Some(content) = serve_at_once(&request, channel, &interrupt) else {
            if channel == Channel::Shell {
                session.send(request)?;
            }
            continue;
        };
        sockets.publish(&request, "status", &status("busy")).await;
        sockets.reply(channel, &request, &content).await;
        sockets.publish(&request, "status", &status("idle")).await;
        if request.kind() == "shutdown_request" {
            tokio::time::sleep(LAST_WRITES).await;
            return Ok(());
        }
    }
}
