//! The Google tag for a web stream, with trackers for the events that the built-in click reports read.

use serde_json::json;

use crate::{
    error::{Error, Result},
    model::split_list,
};

const EXTENSIONS: &str = "avi,css,csv,dmg,doc,docx,eps,exe,jpg,js,mov,mp3,mp4,msi,pdf,png,ppt,pptx,rar,svg,txt,vsd,vxd,wav,webm,wma,wmv,xls,xlsx,zip";
/// The downloads that GA4's enhanced measurement reports by itself.
const ENHANCED_EXTENSIONS: &str = "7z avi csv doc docx exe gz key mid midi mov mp3 mp4 mpeg mpg pdf pkg pps ppt pptx rar rtf txt wav wma wmv xls xlsx zip";
const COMMENT_FORMS: &str = "form[action*='comment' i], form[id*='comment' i], form[action$='discussion_reply_form']";

/// Which trackers to include.
#[derive(Clone, Debug, clap::Args)]
pub struct Trackers {
    /// The stream has enhanced measurement off, so send outbound clicks and all downloads too
    #[arg(long)]
    no_enhanced: bool,
    /// Leave out outbound links
    #[arg(long)]
    no_outbound: bool,
    /// Leave out downloads
    #[arg(long)]
    no_downloads: bool,
    /// Leave out e-mail links
    #[arg(long)]
    no_email: bool,
    /// Leave out comment forms
    #[arg(long)]
    no_comments: bool,
    /// The file extensions that count as downloads
    #[arg(long, value_name = "LIST", default_value = EXTENSIONS)]
    extensions: String,
    /// The CSS selector of comment forms
    #[arg(long, value_name = "SELECTOR", default_value = COMMENT_FORMS)]
    comment_forms: String,
    /// Count nothing in a browser that has once opened a page with ?staff=1
    #[arg(long)]
    exclude_staff: bool,
}

/// The HTML to put in every page's `head`.
pub fn html(measurement_id: &str, trackers: &Trackers) -> Result<String> {
    if !measurement_id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-') {
        return Err(Error::other(format!("`{measurement_id}` is not a measurement id")));
    }
    let is_ours = |extension: &String| {
        !trackers.no_downloads && (trackers.no_enhanced || !ENHANCED_EXTENSIONS.split(' ').any(|own| own == extension))
    };
    let extensions =
        split_list(&trackers.extensions).into_iter().map(|extension| extension.trim_start_matches('.').to_lowercase());
    let options = json!({
        "id": measurement_id,
        "outbound": trackers.no_enhanced && !trackers.no_outbound,
        "extensions": extensions.filter(is_ours).collect::<Vec<_>>(),
        "email": !trackers.no_email,
        "comments": (!trackers.no_comments).then_some(&trackers.comment_forms),
        "staff": trackers.exclude_staff,
    });
    // No text of the user's may end the script element.
    let (script, options) =
        (include_str!("../../assets/snippet.js").trim_end(), options.to_string().replace('<', "\\u003c"));
    Ok(format!(
        "<script async src=\"https://www.googletagmanager.com/gtag/js?id={measurement_id}\"></script>\n<script>\n{script}({options});\n</script>\n"
    ))
}
