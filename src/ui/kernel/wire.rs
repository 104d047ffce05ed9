//! Jupyter's messages on the wire, with their signatures.

use bytes::Bytes;
use hmac::{Hmac, KeyInit, Mac};
use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};
use sha2::Sha256;
use zeromq::ZmqMessage;

const DELIMITER: &[u8] = b"<IDS|MSG>";
pub const PROTOCOL: &str = "5.3";

#[derive(Clone)]
pub struct Request {
    identities: Vec<Bytes>,
    header: Json,
    pub content: Json,
}

impl Request {
    pub fn kind(&self) -> &str {
        self.header["msg_type"].as_str().unwrap_or_default()
    }
}

pub struct Wire {
    /// An empty key turns signing off, as the protocol has it.
    key: Vec<u8>,
    session: String,
    /// The signatures so far. A message that comes again is a replay.
    seen: FxHashSet<Bytes>,
}

impl Wire {
    pub fn new(key: &str) -> Self {
        Self {
            key: key.into(),
            session: uuid::Uuid::new_v4().to_string(),
            seen: Default::default(),
        }
    }

    fn mac(&self, parts: &[Bytes]) -> Option<Hmac<Sha256>> {
        if self.key.is_empty() {
            return None;
        }
        let mut mac = Hmac::<Sha256>::new_from_slice(&self.key).ok()?;
        for part in parts {
            mac.update(part);
        }
        Some(mac)
    }

    /// `None` if the message is malformed, or not signed with the key.
    pub fn decode(&mut self, message: ZmqMessage) -> Option<Request> {
        let frames = message.into_vec();
        let at = frames.iter().position(|frame| frame == DELIMITER)?;
        // The parts are the header, the parent's header, the metadata and the content.
        let (signature, parts) = frames.get(at + 1..at + 6)?.split_first()?;
        if let Some(mac) = self.mac(parts) {
            mac.verify_slice(&hex::decode(signature).ok()?).ok()?;
            if !self.seen.insert(signature.to_ascii_lowercase().into()) {
                return None;
            }
        }
        let header = serde_json::from_slice(&parts[0]).ok()?;
        let content = serde_json::from_slice(&parts[3]).ok()?;
        Some(Request { identities: frames[..at].to_vec(), header, content })
    }

    pub fn encode(&self, parent: &Request, kind: &str, content: &Json) -> ZmqMessage {
        let header = json!({
            "msg_id": uuid::Uuid::new_v4().to_string(),
            "session": self.session,
            "username": super::NAME,
            "date": format!("{:.6}", jiff::Timestamp::now()),
            "msg_type": kind,
            "version": PROTOCOL,
        });
        let parts = [&header, &parent.header, &json!({}), content]
            .map(|part| Bytes::from(part.to_string()));
        let signature = self
            .mac(&parts)
            .map(|mac| hex::encode(mac.finalize().into_bytes()))
            .unwrap_or_default();
        let mut message = ZmqMessage::from(Bytes::from(DELIMITER));
        for identity in parent.identities.iter().rev() {
            message.push_front(identity.clone());
        }
        message.push_back(signature.into());
        for part in parts {
            message.push_back(part);
        }
        message
    }
}
