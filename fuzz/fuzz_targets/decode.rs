//! Bytes in any encoding, read from a file. The first byte picks the file's extension.
#![no_main]

const EXTENSIONS: [&str; 6] = ["qa", "csv", "tsv", "ttl", "nt", "pl"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((pick, content)) = bytes.split_first() else { return };
    let suffix = format!(".{}", EXTENSIONS[usize::from(*pick) % EXTENSIONS.len()]);
    let file = tempfile::NamedTempFile::with_suffix(suffix).expect("there is a folder for it");
    std::fs::write(&file, content).expect("it can be written");
    let mut reasoner = qa_repl::Reasoner::new();
    reasoner.set("timeout", "0.05").expect("the setting exists");
    let _ = reasoner.load_file(&file);
    reasoner.take_warnings();
});
