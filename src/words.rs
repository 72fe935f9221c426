//! Numbers and users' text, as messages show them.

pub(crate) use spinsweep_analysis::text::{count as grouped, counted};

/// `text` with control characters spelled out, so that a user's label cannot drive a terminal.
pub(crate) fn for_terminal(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() && character != '\n' || reorders {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.1} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.1} days", seconds / 86_400.0),
    }
}

/// Reads `90s`, `20m` or `1h30m`.
pub(crate) fn parse_time_limit(text: &str) -> Result<std::time::Duration, String> {
    let limit = humantime::parse_duration(&text.to_lowercase()).ok();
    limit
        .filter(|limit| !limit.is_zero())
        .ok_or_else(|| "expected a time with its unit, such as 90s, 20m or 2h".into())
}
