//! How each Rust type is kept in the columns of a frame.

use polars::prelude::{Column, DataFrame, DataType, PolarsError, PolarsResult, Series};
use polars_arrow::array::ListArray;
use polars_arrow::offset::Offsets;
use spinsweep_ising::TimeSource;

use crate::stats::Estimate;

/// A type that a field of a record may have. It fills one column, or several whose names all
/// start with the field's.
pub trait Field: Sized + Clone {
    fn write(name: &str, values: Vec<Option<Self>>) -> PolarsResult<Vec<Column>>;

    fn read(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Option<Self>>>;

    /// What a null stands for, if the type can hold one.
    fn null() -> Option<Self> {
        None
    }

    fn write_all(name: &str, values: impl Iterator<Item = Self>) -> PolarsResult<Vec<Column>> {
        Self::write(name, values.map(Some).collect())
    }

    fn read_all(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Self>> {
        let values = Self::read(name, frame)?.into_iter();
        let values: Option<_> = values.map(|value| value.or_else(Self::null)).collect();
        values.ok_or_else(|| PolarsError::NoData(format!("`{name}` has a missing value").into()))
    }
}

impl<T: Field> Field for Option<T> {
    fn write(name: &str, values: Vec<Option<Self>>) -> PolarsResult<Vec<Column>> {
        T::write(name, values.into_iter().map(Option::flatten).collect())
    }

    fn read(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Option<Self>>> {
        Ok(T::read(name, frame)?.into_iter().map(Some).collect())
    }

    fn null() -> Option<Self> {
        Some(None)
    }
}

macro_rules! plain_field {
    ($type:ty, $stored:ty, $dtype:ident, $reader:ident, $store:expr, $load:expr) => {
        impl Field for $type {
            fn write(name: &str, values: Vec<Option<Self>>) -> PolarsResult<Vec<Column>> {
                let values = values.into_iter().map(|value| value.map($store));
                Ok(vec![Column::new(
                    name.into(),
                    values.collect::<Vec<Option<$stored>>>(),
                )])
            }

            fn read(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Option<Self>>> {
                let column = frame.column(name)?.cast(&DataType::$dtype)?;
                Ok(column
                    .$reader()?
                    .iter()
                    .map(|value| value.map($load))
                    .collect())
            }
        }
    };
}

plain_field!(String, String, String, str, |text| text, String::from);
plain_field!(bool, bool, Boolean, bool, |flag| flag, |flag| flag);
plain_field!(f64, f64, Float64, f64, |real| real, |real| real);
plain_field!(u64, i64, Int64, i64, |count| count as i64, |count| count
    as u64);
plain_field!(usize, i64, Int64, i64, |count| count as i64, |count| count
    as usize);

/// Keeps an enum as the `name()` of its variant. Given the names too, it makes that method.
macro_rules! named_field {
    ($type:ty { $($variant:ident => $name:literal,)+ }) => {
        impl $type {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }
        $crate::table::named_field!($type: $($variant),+);
    };
    ($type:ty: $($variant:ident),+) => {
        impl $crate::table::Field for $type {
            fn write(
                name: &str,
                values: Vec<Option<Self>>,
            ) -> polars::prelude::PolarsResult<Vec<polars::prelude::Column>> {
                let names: Vec<_> = values.into_iter().map(|value| Some(value?.name())).collect();
                Ok(vec![polars::prelude::Column::new(name.into(), names)])
            }

            fn read(
                name: &str,
                frame: &polars::prelude::DataFrame,
            ) -> polars::prelude::PolarsResult<Vec<Option<Self>>> {
                let named = |name| [$(Self::$variant),+].into_iter().find(|each| each.name() == name);
                Ok(frame.column(name)?.str()?.iter().map(|name| named(name?)).collect())
            }
        }
    };
}
pub(crate) use named_field;

named_field!(TimeSource: Measured, RtlSim, Model, Reported);

/// A list column for each column of `T`.
impl<T: Field> Field for Vec<T> {
    fn write(name: &str, values: Vec<Option<Self>>) -> PolarsResult<Vec<Column>> {
        let lengths = values.iter().map(|list| list.as_ref().map_or(0, Vec::len));
        let offsets = Offsets::<i64>::try_from_lengths(lengths)?;
        let into_lists = |flat: Column| {
            let items = flat.as_materialized_series().rechunk().chunks()[0].clone();
            let dtype = ListArray::<i64>::default_datatype(items.dtype().clone());
            let lists = ListArray::<i64>::try_new(dtype, offsets.clone().into(), items, None)?;
            Ok(Series::from_arrow(flat.name().clone(), Box::new(lists))?.into())
        };
        let flat = T::write_all(name, values.into_iter().flatten().flatten())?;
        flat.into_iter().map(into_lists).collect()
    }

    fn read(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Option<Self>>> {
        let (mut flat, mut ends) = (Vec::new(), Vec::new());
        for part in T::write(name, Vec::new())? {
            let lists = frame.column(part.name())?.list()?.rechunk();
            ends = lists.downcast_as_array().offsets().to_vec();
            flat.push(lists.get_inner().with_name(part.name().clone()).into());
        }
        let items = T::read_all(name, &DataFrame::new_infer_height(flat)?)?;
        let list = |ends: &[i64]| Some(items[ends[0] as usize..ends[1] as usize].to_vec());
        Ok(ends.windows(2).map(list).collect())
    }
}

/// A point of a line: `name_x` and `name_y`.
impl Field for (f64, f64) {
    fn write(name: &str, values: Vec<Option<Self>>) -> PolarsResult<Vec<Column>> {
        let (xs, ys) = values.into_iter().map(Option::unzip).unzip();
        Ok([
            f64::write(&format!("{name}_x"), xs)?,
            f64::write(&format!("{name}_y"), ys)?,
        ]
        .concat())
    }

    fn read(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Option<Self>>> {
        let xs = f64::read(&format!("{name}_x"), frame)?;
        let ys = f64::read(&format!("{name}_y"), frame)?;
        Ok(xs.into_iter().zip(ys).map(|(x, y)| x.zip(y)).collect())
    }
}

/// `mean`, `mean_low`, `mean_high` and `mean_is_bound`; but `value`, `low`, `high` and `is_bound`.
fn estimate_columns(name: &str) -> [String; 3] {
    ["low", "high", "is_bound"].map(|part| match name {
        "value" => part.to_owned(),
        _ => format!("{name}_{part}"),
    })
}

impl Field for Estimate {
    fn write(name: &str, values: Vec<Option<Self>>) -> PolarsResult<Vec<Column>> {
        let [low, high, bound] = estimate_columns(name);
        let each = || values.iter().copied();
        let columns = [
            f64::write(name, each().map(|one| Some(one?.value)).collect())?,
            f64::write(&low, each().map(|one| one?.low).collect())?,
            f64::write(&high, each().map(|one| one?.high).collect())?,
            bool::write(&bound, each().map(|one| Some(one?.bound)).collect())?,
        ];
        Ok(columns.concat())
    }

    fn read(name: &str, frame: &DataFrame) -> PolarsResult<Vec<Option<Self>>> {
        let [low, high, bound] = estimate_columns(name);
        let (values, bounds) = (f64::read(name, frame)?, bool::read(&bound, frame)?);
        let (lows, highs) = (f64::read(&low, frame)?, f64::read(&high, frame)?);
        let estimate = |row: usize| {
            Some(Self {
                value: values[row]?,
                low: lows[row],
                high: highs[row],
                bound: bounds[row]?,
            })
        };
        Ok((0..values.len()).map(estimate).collect())
    }
}
