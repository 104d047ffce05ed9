//! The kernel's five sockets.

use std::error::Error;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use serde_json::{Value as Json, json};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use zeromq::{PubSocket, RepSocket, RouterSocket, Socket, SocketRecv, SocketSend};

use super::handler::{Handler, kernel_info};
use super::wire::{Request, Wire};
use crate::session::Session;

type Served<T = ()> = Result<T, Box<dyn Error>>;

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
    socket
        .bind(&format!(
            "tcp://{}:{}",
            connection["ip"].as_str().unwrap_or("127.0.0.1"),
            connection[port]
        ))
        .await?;
    Ok(socket)
}

fn start_session(
    interrupt: Arc<AtomicBool>,
    trust: bool,
    out: UnboundedSender<Outgoing>,
) -> Served<mpsc::Sender<Request>> {
    let (sender, requests) = mpsc::channel::<Request>();
    std::thread::Builder::new().stack_size(crate::ui::STACK_BYTES).spawn(move || {
        let mut handler = Handler { session: Session::default(), executed: 0 };
        (handler.session.interrupt, handler.session.guarded) = (interrupt, !trust);
        for request in requests {
            let publish =
                |kind, content| drop(out.send(Outgoing::Publish(request.clone(), kind, content)));
            publish("status", json!({"execution_state": "busy"}));
            if request.kind().ends_with("_request") {
                let _ =
                    out.send(Outgoing::Reply(request.clone(), handler.handle(&request, &publish)));
            }
            publish("status", json!({"execution_state": "idle"}));
        }
    })?;
    Ok(sender)
}

fn reply_kind(request: &Request) -> String {
    request.kind().replace("_request", "_reply")
}

async fn run(connection: &Json, trust: bool) -> Served {
    let mut wire = Wire::new(connection["key"].as_str().unwrap_or_default());
    let (mut shell, mut control) = (
        bind::<RouterSocket>(connection, "shell_port").await?,
        bind::<RouterSocket>(connection, "control_port").await?,
    );
    let (mut iopub, mut heart) = (
        bind::<PubSocket>(connection, "iopub_port").await?,
        bind::<RepSocket>(connection, "hb_port").await?,
    );
    let _stdin = bind::<RouterSocket>(connection, "stdin_port").await?;
    let (interrupt, (out, mut outgoing)) = (Arc::<AtomicBool>::default(), unbounded_channel());
    signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt.clone())?;
    let session = start_session(interrupt.clone(), trust, out)?;
    // A send fails when a front end has gone, which is no reason for the kernel to end.
    loop {
        let (message, on_control) = tokio::select! {
            Ok(message) = shell.recv() => (message, false),
            Ok(message) = control.recv() => (message, true),
            Ok(beat) = heart.recv() => {
                let _ = heart.send(beat).await;
                continue;
            }
            next = outgoing.recv() => {
                let _ = match next.ok_or("the session ended")? {
                    Outgoing::Publish(parent, kind, content) => iopub.send(wire.encode(&parent, kind, &content)).await,
                    Outgoing::Reply(parent, content) => shell.send(wire.encode(&parent, &reply_kind(&parent), &content)).await,
                };
                continue;
            }
        };
        let Some(request) = wire.decode(message) else { continue };
        let content = match request.kind() {
            "shutdown_request" => {
                json!({"status": "ok", "restart": request.content["restart"] == true})
            }
            "interrupt_request" => {
                interrupt.store(true, Ordering::Relaxed);
                json!({"status": "ok"})
            }
            "kernel_info_request" if on_control => kernel_info(),
            _ if on_control => continue,
            _ => {
                session.send(request)?;
                continue;
            }
        };
        let socket = if on_control { &mut control } else { &mut shell };
        let _ =
            iopub.send(wire.encode(&request, "status", &json!({"execution_state": "busy"}))).await;
        let _ = socket.send(wire.encode(&request, &reply_kind(&request), &content)).await;
        let _ =
            iopub.send(wire.encode(&request, "status", &json!({"execution_state": "idle"}))).await;
        if request.kind() == "shutdown_request" {
            // The sockets write in the background, and need a moment before the process ends.
            tokio::time::sleep(std::time::Duration::from_millis(200)).await;
            return Ok(());
        }
    }
}
