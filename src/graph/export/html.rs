//! One page that needs no network and no other file.

use super::View;

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

pub fn html(view: &View) -> String {
    let json = serde_json::to_string(view).expect("a view holds only strings and numbers");
    // Without a `<`, no name can end the element. The data goes in last, so none is taken for a slot.
    PAGE.replacen("<!-- style -->", &format!("<style>\n{STYLE}</style>"), 1)
        .replacen("<!-- script -->", &format!("<script type=\"module\">\n{SCRIPT}</script>"), 1)
        .replacen("{\"data\": null}", &json.replace('<', "\\u003c"), 1)
}
