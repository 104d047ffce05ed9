#![allow(dead_code)]
mod lang; mod logic; mod pipeline; mod engine; mod explain; mod export;
