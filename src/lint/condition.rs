//! `#if` blocks, evaluated for all platforms at once. Build flags are not known, so a condition may
//! be neither true nor false.

use std::ops::{BitAnd, BitOr, Not};

use super::token::{Kind, Token};
use crate::graph::Platform::{Ios, MacCatalyst, MacOs, TvOs, VisionOs, WatchOs};
use crate::graph::{Platform, PlatformSet};

/// Parentheses nested deeper than this make a condition unknown.
const MAX_DEPTH: usize = 64;
/// Tokens of a condition beyond this many make it unknown.
pub const MAX_TOKENS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Truth {
    pub certain: PlatformSet,
    /// Covers `certain`.
    pub possible: PlatformSet,
}

impl Truth {
    pub const TRUE: Self = Self::on(PlatformSet::ALL);
    pub const FALSE: Self = Self::on(PlatformSet::NONE);
    pub const UNKNOWN: Self = Self { certain: PlatformSet::NONE, possible: PlatformSet::ALL };

    pub const fn on(platforms: PlatformSet) -> Self {
        Self { certain: platforms, possible: platforms }
    }
}

impl Not for Truth {
    type Output = Self;
    fn not(self) -> Self {
        Self { certain: PlatformSet::ALL - self.possible, possible: PlatformSet::ALL - self.certain }
    }
}

impl BitAnd for Truth {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self { certain: self.certain & other.certain, possible: self.possible & other.possible }
    }
}

impl BitOr for Truth {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

/// What the answers to a file's conditions depend on.
#[derive(Clone, Copy)]
pub struct Facts<'a> {
    /// The platforms on which the target declares a module, if it does.
    pub declared: &'a dyn Fn(&str) -> Option<PlatformSet>,
    /// Whether a compilation condition or a macro is set, if that is known.
    pub is_set: &'a dyn Fn(&str) -> Option<bool>,
}

impl Facts<'_> {
    fn flag(self, name: &str) -> Truth {
        match (self.is_set)(name) {
            Some(true) => Truth::TRUE,
            Some(false) => Truth::FALSE,
            None => Truth::UNKNOWN,
        }
    }
}

/// The blocks that are open at a point of a file.
pub struct Blocks<'a> {
    facts: Facts<'a>,
    open: Vec<Block<'a>>,
}

struct Block<'a> {
    /// Where the code around the block is compiled and no branch so far was taken.
    remaining: Truth,
    active: Truth,
    /// The modules that the block's conditions so far ask about.
    probed: Vec<&'a str>,
}

impl<'a> Blocks<'a> {
    pub fn new(facts: Facts<'a>) -> Self {
        Self { facts, open: Vec::new() }
    }

    pub fn active(&self) -> Truth {
        self.open.last().map_or(Truth::TRUE, |block| block.active)
    }

    pub fn probe(&self, module: &str) -> bool {
        self.open.iter().rev().take(MAX_DEPTH).any(|block| block.probed.contains(&module))
    }

    /// Takes `if`, `elseif`, `else` or `endif`, or one of C's forms of them; ignores anything else.
    pub fn directive(&mut self, keyword: &str, condition: &[Token<'a>]) {
        if matches!(keyword, "if" | "ifdef" | "ifndef") {
            self.open.push(Block { remaining: self.active(), active: Truth::FALSE, probed: Vec::new() });
        }
        let Some(block) = self.open.last_mut() else { return };
        let truth = match keyword {
            "if" | "elseif" | "elif" if condition.len() < MAX_TOKENS => {
                block.probed.truncate(MAX_TOKENS);
                Evaluator { facts: self.facts, probed: &mut block.probed }.any(condition, 0)
            }
            "ifdef" | "elifdef" if condition.len() == 1 => self.facts.flag(condition[0].text),
            "ifndef" | "elifndef" if condition.len() == 1 => !self.facts.flag(condition[0].text),
            "if" | "elseif" | "elif" | "ifdef" | "ifndef" | "elifdef" | "elifndef" => Truth::UNKNOWN,
            "else" => Truth::TRUE,
            "endif" => return drop(self.open.pop()),
            _ => return,
        };
        block.active = block.remaining & truth;
        block.remaining = block.remaining & !truth;
    }
}

struct Evaluator<'a, 'b> {
    facts: Facts<'a>,
    probed: &'b mut Vec<&'a str>,
}

impl<'a> Evaluator<'a, '_> {
    fn any(&mut self, tokens: &[Token<'a>], depth: usize) -> Truth {
        let mut all = |tokens: &[Token<'a>]| {
            operands(tokens, "&").map(|operand| self.term(operand, depth)).fold(Truth::TRUE, BitAnd::bitand)
        };
        operands(tokens, "|").map(&mut all).fold(Truth::FALSE, BitOr::bitor)
    }

    fn term(&mut self, tokens: &[Token<'a>], depth: usize) -> Truth {
        let negations = tokens.iter().take_while(|token| token.is("!")).count();
        let truth = match &tokens[negations..] {
            [word] => built_in_flag(word.text).unwrap_or_else(|| self.facts.flag(word.text)),
            [name, rest @ ..] if name.kind == Kind::Word => {
                parenthesised(rest).map_or(Truth::UNKNOWN, |arguments| self.call(name.text, arguments))
            }
            rest => match parenthesised(rest) {
                Some(inner) if depth < MAX_DEPTH => self.any(inner, depth + 1),
                _ => Truth::UNKNOWN,
            },
        };
        if negations % 2 == 1 { !truth } else { truth }
    }

    fn call(&mut self, function: &str, arguments: &[Token<'a>]) -> Truth {
        let Some(argument) = arguments.iter().find(|token| token.is_name()) else { return Truth::UNKNOWN };
        match (function, argument.text) {
            ("defined", name) => self.facts.flag(name),
            ("os", system) => operating_system(system),
            ("targetEnvironment", "macCatalyst") => on(&[MacCatalyst]),
            ("canImport" | "__has_include", module) => {
                self.probed.push(module);
                (self.facts.declared)(module).map_or_else(
                    || system_module(module),
                    |declared| {
                        // A version to compare with may still make it false.
                        let versioned = arguments.iter().any(|token| token.is(","));
                        Truth::on(declared) & if versioned { Truth::UNKNOWN } else { Truth::TRUE }
                    },
                )
            }
            _ => Truth::UNKNOWN,
        }
    }
}

/// Splits at each `&&` or `||`, as `mark` says, that is outside parentheses.
fn operands<'t, 'a>(tokens: &'t [Token<'a>], mark: &str) -> impl Iterator<Item = &'t [Token<'a>]> {
    let mut rest = Some(tokens);
    std::iter::from_fn(move || {
        let tokens = rest?;
        let mut depth = 0;
        let split = tokens.windows(2).position(|pair| {
            depth += nesting(&pair[0]);
            depth == 0 && pair[0].is(mark) && pair[1].is(mark)
        });
        rest = split.map(|at| &tokens[at + 2..]);
        Some(&tokens[..split.unwrap_or(tokens.len())])
    })
}

pub fn nesting(token: &Token) -> i32 {
    i32::from(token.is("(")) - i32::from(token.is(")"))
}

/// What is inside, if the tokens are one pair of parentheses.
fn parenthesised<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    let [open, inner @ .., close] = tokens else { return None };
    let depth = inner.iter().try_fold(0, |depth, token| Some(depth + nesting(token)).filter(|&sum| sum >= 0));
    (open.is("(") && close.is(")") && depth == Some(0)).then_some(inner)
}

fn on(platforms: &[Platform]) -> Truth {
    Truth::on(platforms.iter().copied().collect())
}

fn operating_system(name: &str) -> Truth {
    match name {
        "iOS" => on(&[Ios, MacCatalyst]),
        "macOS" | "OSX" => on(&[MacOs]),
        "tvOS" => on(&[TvOs]),
        "visionOS" | "xrOS" => on(&[VisionOs]),
        "watchOS" => on(&[WatchOs]),
        "Linux" | "Windows" | "Android" | "WASI" | "FreeBSD" | "OpenBSD" => Truth::FALSE,
        _ => Truth::UNKNOWN,
    }
}

fn built_in_flag(name: &str) -> Option<Truth> {
    Some(match name {
        "true" | "1" | "TARGET_OS_MAC" => Truth::TRUE,
        "false" | "0" => Truth::FALSE,
        "TARGET_OS_IPHONE" => !on(&[MacOs]),
        "TARGET_OS_IOS" => on(&[Ios, MacCatalyst]) | (on(&[VisionOs]) & Truth::UNKNOWN),
        "TARGET_OS_MACCATALYST" => on(&[MacCatalyst]),
        "TARGET_OS_OSX" => on(&[MacOs]),
        "TARGET_OS_TV" => on(&[TvOs]),
        "TARGET_OS_VISION" => on(&[VisionOs]),
        "TARGET_OS_WATCH" => on(&[WatchOs]),
        _ => return None,
    })
}

/// The frameworks that people ask about in order to tell platforms apart.
fn system_module(name: &str) -> Truth {
    match name {
        "Darwin" | "Foundation" => Truth::TRUE,
        "Glibc" | "Musl" | "WinSDK" => Truth::FALSE,
        "UIKit" => !on(&[MacOs]),
        "AppKit" | "Cocoa" => on(&[MacOs]) | (on(&[MacCatalyst]) & Truth::UNKNOWN),
        _ => Truth::UNKNOWN,
    }
}
