//! A message between ranks is refused, or means exactly its bytes.
#![no_main]

#[path = "../../runtime/core/src/cluster/wire.rs"]
mod wire;

use wire::{Message, Wire, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(message) = decode::<Message>(bytes) {
        let mut again = Vec::new();
        message.write(&mut again);
        assert_eq!(again, bytes);
    }
});
