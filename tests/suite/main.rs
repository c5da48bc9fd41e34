//! The integration tests, one module a topic.

mod command_line;
mod compiler;
mod configuration;
mod conformance;
mod constraints;
mod documentation;
mod embedding;
mod engine;
mod examples;
mod explaining;
mod front_ends;
mod fuzzing;
mod imports;
mod limits;
mod loading;
mod minibex;
mod plots;
mod process;
mod properties;
mod smtlib;
mod terminal;
