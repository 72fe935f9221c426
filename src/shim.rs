pub trait Shim {
    fn wide_points(&self, _: f64) -> std::collections::BTreeSet<(String, usize)> {
        Default::default()
    }
    fn open_points(&self) -> std::collections::BTreeSet<(String, usize)> {
        Default::default()
    }
}
impl Shim for spinsweep_analysis::Results {}
pub fn log_cost(c: f64, h: u64, r: u64) -> f64 {
    let p = (h as f64 + 0.5) / (r as f64 + 1.0);
    (c * (4.60517 / -(1.0 - p).ln()).max(1.0)).ln()
}
