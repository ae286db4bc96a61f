//! Tests of the `desc` binary as users run it. They are one crate, so that they are linked once.

mod check;
mod commands;
mod conversions;
mod disk;
mod enforce;
mod estimate;
mod examples;
mod files;
mod flags;
mod formats;
mod layout;
mod limits;
mod lsp;
mod modules;
mod never;
mod notions;
mod other_tools;
mod pictures;
mod protocols;
mod remedies;
mod sandbox;
mod slips;
mod systems;
mod templates;
mod tutorial;
mod why;
