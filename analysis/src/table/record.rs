//! Frames whose columns are declared as a struct, so that the code which fills a frame and the
//! code which draws from it cannot disagree about a name or a type.

use std::marker::PhantomData;

use polars::prelude::{DataFrame, PolarsResult};

use super::public::Table;
use crate::error::Error;

/// One row of a frame. The `record!` macro implements it.
pub trait Record: Sized {
    #[doc(hidden)]
    fn to_frame(rows: &[Self]) -> PolarsResult<DataFrame>;

    /// Ignores any other columns that the frame has.
    #[doc(hidden)]
    fn from_frame(frame: &DataFrame) -> PolarsResult<Vec<Self>>;
}

/// Declares a struct whose fields are the columns of a frame.
macro_rules! record {
    ($(#[$doc:meta])* $visible:vis struct $name:ident {
        $($(#[$field_doc:meta])* $field:ident: $type:ty,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        $visible struct $name {
            $($(#[$field_doc])* pub $field: $type,)+
        }

        impl $crate::table::Record for $name {
            fn to_frame(rows: &[Self]) -> polars::prelude::PolarsResult<polars::prelude::DataFrame> {
                let columns = [$(<$type as $crate::table::Field>::write_all(
                    stringify!($field),
                    rows.iter().map(|row| row.$field.clone()),
                )?,)+];
                polars::prelude::DataFrame::new(rows.len(), columns.concat())
            }

            fn from_frame(frame: &polars::prelude::DataFrame) -> polars::prelude::PolarsResult<Vec<Self>> {
                $(let mut $field = <$type as $crate::table::Field>::read_all(
                    stringify!($field),
                    frame,
                )?.into_iter();)+
                Ok(std::iter::from_fn(|| Some(Self { $($field: $field.next()?,)+ })).collect())
            }
        }
    };
}
pub(crate) use record;

/// A polars frame whose rows are `R`.
#[derive(Clone, Debug)]
pub struct Frame<R> {
    data: DataFrame,
    rows: PhantomData<R>,
}

impl<R: Record> Frame<R> {
    pub(crate) fn new(rows: &[R]) -> Result<Self, Error> {
        Ok(Self::from_data(R::to_frame(rows)?))
    }

    /// `data` must have the columns of `R`.
    pub(crate) fn from_data(data: DataFrame) -> Self {
        Self {
            data,
            rows: PhantomData,
        }
    }

    pub(crate) fn data(&self) -> &DataFrame {
        &self.data
    }

    pub fn rows(&self) -> Result<Vec<R>, Error> {
        Ok(R::from_frame(&self.data)?)
    }

    /// The columns that users get; see [`select`].
    pub(crate) fn table(&self, name: &str, columns: &str) -> Result<Table, Error> {
        select(&self.data, name, columns)
    }
}

/// A table of the `columns` listed, as in `"family n low=mean_low"`, which renames the third.
pub(crate) fn select(frame: &DataFrame, name: &str, columns: &str) -> Result<Table, Error> {
    let column = |entry: &str| {
        let (shown, source) = entry.split_once('=').unwrap_or((entry, entry));
        Ok(frame.column(source)?.clone().with_name(shown.into()))
    };
    let columns: PolarsResult<_> = columns.split_whitespace().map(column).collect();
    Ok(Table::new(name, DataFrame::new(frame.height(), columns?)?))
}
