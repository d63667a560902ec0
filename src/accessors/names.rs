//! From the names of resources to Swift's, by the rules that code written for Tuist relies on.

const KEYWORDS: &str = "Any Protocol Self Type as associatedtype associativity async await borrowing break case \
    catch class consuming continue convenience default defer deinit didSet do dynamic else enum extension \
    fallthrough false fileprivate final for func get guard if import in indirect infix init inout internal is lazy \
    left let mutating nil none nonisolated nonmutating open operator optional override postfix precedence \
    precedencegroup prefix private protocol public repeat required rethrows return right self set static struct \
    subscript super switch throw throws true try typealias unowned var weak where while willSet";

/// What a product's types start with: `kDrive` gives `KDrive`, and `App-Beta` gives `AppBeta`.
pub fn prefix(product_name: &str) -> String {
    let pieces = product_name.split(|c: char| !c.is_alphanumeric() || !is_in_identifier(c));
    startable(pieces.map(|piece| if piece.is_empty() { "_".to_owned() } else { raised(piece) }).collect())
}

/// The name of a type, without backticks: `ic_back-arrow` gives `IcBackArrow`, and `ITEMS_LEFT` gives `ItemsLeft`.
pub fn type_name(text: &str) -> String {
    let pieces: Vec<&str> = text.split(|c: char| c == '_' || !is_in_identifier(c)).collect();
    let has_lowercase = pieces.iter().any(|piece| raised(piece).contains(|c: char| c.is_ascii_lowercase()));
    startable(pieces.into_iter().map(if has_lowercase { raised } else { title_cased }).collect())
}

/// The name of a member, without backticks: `URLBar` gives `urlBar`.
pub fn member_name(text: &str) -> String {
    let name = type_name(text);
    let mut capitals: Vec<char> = name.chars().take_while(|c| c.is_uppercase()).collect();
    if capitals.len() > 1 && name.chars().nth(capitals.len()).is_some_and(char::is_lowercase) {
        capitals.pop();
    }
    let start: String = capitals.into_iter().collect();
    start.to_lowercase() + &name[start.len()..]
}

/// The name as code has to spell it.
pub fn escaped(name: &str) -> String {
    if KEYWORDS.split_whitespace().any(|word| word == name) { format!("`{name}`") } else { name.to_owned() }
}

fn raised(piece: &str) -> String {
    let mut chars = piece.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}

/// A word starts after each digit too.
fn title_cased(piece: &str) -> String {
    let words = piece.split_inclusive(|c: char| c.is_ascii_digit());
    words.map(|word| raised(&word.to_lowercase())).collect()
}

fn startable(name: String) -> String {
    match name.chars().next() {
        None => "Unnamed".to_owned(),
        Some(first) if first.is_ascii_digit() || is_combining(first) => format!("_{name}"),
        Some(_) => name,
    }
}

fn is_combining(c: char) -> bool {
    matches!(c as u32, 0x300..=0x36F | 0x1DC0..=0x1DFF | 0x20D0..=0x20FF | 0xFE20..=0xFE2F)
}

/// By Swift's grammar, less the characters that change the direction of text.
fn is_in_identifier(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || c == '_'
        || matches!(c as u32,
            0xA8 | 0xAA | 0xAD | 0xAF | 0xB2..=0xB5 | 0xB7..=0xBA | 0xBC..=0xBE | 0xC0..=0xD6 | 0xD8..=0xF6
            | 0xF8..=0x167F | 0x1681..=0x180D | 0x180F..=0x1FFF | 0x200B..=0x200D | 0x203F..=0x2040 | 0x2054
            | 0x2070..=0x218F | 0x2460..=0x24FF | 0x2776..=0x2793 | 0x2C00..=0x2DFF | 0x2E80..=0x2FFF
            | 0x3004..=0x3007 | 0x3021..=0x302F | 0x3031..=0xD7FF | 0xF900..=0xFD3D | 0xFD40..=0xFDCF
            | 0xFDF0..=0xFE44 | 0xFE47..=0xFEFE | 0xFF00..=0xFFF8)
        || (matches!(c as u32, 0x1_0000..=0xE_FFFD) && c as u32 & 0xFFFF <= 0xFFFD)
}
