//! Turns the frames of each kind of analysis into figures and listings.

mod answer;
mod attachment;
mod chains;
mod collapse;
mod comparison;
mod curve_figures;
mod curves;
mod equilibrium;
mod gap;
mod instances;
mod performance_profile;
mod ranking;
mod scaling;
mod temperature;
mod timing;
mod traces;
mod view;

pub(crate) use answer::Answer;
use spinsweep_analysis::{Frames, Results, Section};
pub(crate) use view::View;

use crate::error::Error;

pub(crate) fn view(section: &Section, results: &Results) -> Result<View, Error> {
    match &section.frames {
        Frames::Curves(curves) => curves::view(curves),
        Frames::Instances { curves, results } => instances::view(curves, &results.rows()?),
        Frames::Tuning { best, along } => curves::tuning_view(best, along),
        Frames::Scaling {
            curves,
            fits,
            exponents,
            trends,
            laws,
        } => scaling::view(
            curves,
            fits.rows()?,
            &exponents.rows()?,
            &trends.rows()?,
            laws,
        ),
        Frames::Timing { curves, times } => timing::view(curves, &times.rows()?),
        Frames::Ranking(ranking) => ranking::view(ranking, &results.best_objectives.rows()?),
        Frames::Comparison(comparison) => comparison::view(comparison),
        Frames::PerformanceProfile(profile) => performance_profile::view(profile),
        Frames::Gap(curves) => gap::view(curves),
        Frames::Traces(traces) => traces::view(traces),
        Frames::Equilibrium { chains, histograms } => {
            equilibrium::view(chains, &histograms.rows()?)
        }
        Frames::TemperatureFit {
            chains,
            temperatures,
            fits,
            pooled,
        } => temperature::view(
            chains,
            &temperatures.rows()?,
            &fits.rows()?,
            &pooled.rows()?,
        ),
        Frames::Collapse {
            chains,
            points,
            spreads,
        } => collapse::view(chains, &points.rows()?, &spreads.rows()?),
        Frames::Attachment => section
            .tables
            .first()
            .map_or(Ok(View::default()), attachment::view),
    }
}
