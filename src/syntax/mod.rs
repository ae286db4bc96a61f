//! Text to tree. This module knows no meaning: it does not look names up.

mod errors;
mod expression;
mod failure;
mod format;
mod lexer;
mod parser;
mod parsing;
mod scanner;
mod slips;
mod token;
mod tree;

pub(crate) use expression::*;
pub(crate) use format::{INDENT, format, line_ending};
pub(crate) use parsing::parse;
pub(crate) use scanner::raw_tokens;
pub(crate) use slips::{keyword_meant_by, notion_meant_by};
pub(crate) use token::{Keyword, Kind, Token, quote, show, spell};
pub(crate) use tree::*;
