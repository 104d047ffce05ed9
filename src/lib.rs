#![allow(dead_code)]
mod lang; mod logic; mod pipeline;
