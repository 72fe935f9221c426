//! The machine that this process is on.

/// Its name, or `unknown`.
pub(crate) fn name() -> String {
    system_name()
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| "unknown".into())
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn system_name() -> Option<String> {
    let mut buffer = [0u8; 256];
    // SAFETY: the call writes at most `buffer.len()` bytes, into a buffer that we own.
    let status = unsafe { libc::gethostname(buffer.as_mut_ptr().cast(), buffer.len()) };
    let name = std::ffi::CStr::from_bytes_until_nul(&buffer)
        .ok()
        .filter(|_| status == 0)?;
    Some(name.to_string_lossy().into_owned())
}

#[cfg(not(unix))]
fn system_name() -> Option<String> {
    std::env::var("COMPUTERNAME").ok()
}
