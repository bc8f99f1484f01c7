//! Times and sizes as people type them.

use std::time::Duration;

const LEAST_MEMORY: f64 = (16u64 << 20) as f64;

/// Splits `1.5 GiB` into a positive number and a lower-case unit.
fn quantity(text: &str) -> Option<(f64, String)> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let value: f64 = number.trim().parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0)?;
    Some((value, text.trim()[number.len()..].to_lowercase()))
}

/// Reads a time such as `30`, `90s`, `5m` or `2h`.
pub fn parse_time(text: &str) -> Result<Duration, String> {
    let seconds = quantity(text).and_then(|(value, unit)| match unit.as_str() {
        "ms" => Some(value / 1000.0),
        "" | "s" | "sec" | "secs" | "seconds" => Some(value),
        "m" | "min" | "mins" | "minutes" => Some(value * 60.0),
        "h" | "hour" | "hours" => Some(value * 3600.0),
        "d" | "day" | "days" => Some(value * 86_400.0),
        _ => None,
    });
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "write a positive time such as 30s, 5m or 2h".into())
}

/// Reads bytes such as `500M` or `1.5GiB`. A bare number is MiB.
pub fn parse_memory(text: &str) -> Result<usize, String> {
    let bytes = quantity(text).and_then(|(value, unit)| {
        let power = ["b", "k", "m", "g", "t"].iter().position(|prefix| {
            ["", "b", "ib"].iter().any(|suffix| unit == format!("{prefix}{suffix}"))
                || (unit.is_empty() && *prefix == "m")
        })?;
        Some(value * 1024f64.powi(power as i32))
    });
    match bytes {
        Some(bytes) if bytes >= LEAST_MEMORY => Ok(bytes as usize),
        Some(_) => Err("the program itself needs 16M".into()),
        None => Err("write a positive size such as 500M or 4G".into()),
    }
}
