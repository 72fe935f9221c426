//! A table in which lists and ranges are axes. Its size is known without expanding it.
use spinsweep_ising::names::suggest;

use super::between;
use super::node::{Node, Value};
use super::range::{self, Range};
use crate::error::Result;
use crate::location::Location;

/// Every combination of a table's axes.
#[derive(Debug)]
pub(crate) struct Grid {
    /// The table, with a placeholder at each axis.
    template: Node,
    /// The axes of a group move together.
    groups: Vec<Vec<Axis>>,
}

#[derive(Debug)]
struct Axis {
    path: Vec<String>,
    values: Values,
}

#[derive(Debug)]
enum Values {
    Range(Range, Location),
    /// Each element with the number of values up to and including its own.
    List(Vec<(u64, Values)>),
    Grid(Grid),
}

impl Grid {
    /// Reads a table and its `together` key. A list under one of the `literal` keys is a value.
    pub fn read(mut table: Node, literal: &[&str]) -> Result<Self> {
        let together = table.take("together");
        let mut found = Vec::new();
        extract_axes(&mut table, &mut Vec::new(), literal, &mut found);
        let (sampled, others): (Vec<_>, Vec<_>) = found
            .into_iter()
            .partition(|(_, node)| between::is_between(node));
        let axis = |(path, node)| {
            Ok(Axis {
                path,
                values: Values::read(node)?,
            })
        };
        let mut axes: Vec<_> = others.into_iter().map(axis).collect::<Result<_>>()?;
        let samples = between::sample(&Vec::from_iter(sampled.iter().map(|(_, node)| node)))?;
        let axis = |((path, node), range): ((_, Node), _)| Axis {
            path,
            values: Values::Range(range, node.at),
        };
        let mut groups = vec![Vec::from_iter(sampled.into_iter().zip(samples).map(axis))];
        if let Some(together) = &together {
            let nested = together
                .items()
                .iter()
                .any(|item| matches!(item.value, Value::List(_)));
            for names in if nested {
                together.items()
            } else {
                std::slice::from_ref(together)
            } {
                groups.push(take_group(names, &mut axes, &table)?);
            }
        }
        groups.extend(axes.into_iter().map(|axis| vec![axis]));
        groups.retain(|group| !group.is_empty());
        Ok(Self {
            template: table,
            groups,
        })
    }

    /// The number of points; `u64::MAX` stands for any more.
    pub fn len(&self) -> u64 {
        self.groups.iter().fold(1, |product, group| {
            product.saturating_mul(group[0].values.len())
        })
    }

    pub fn points(&self) -> impl Iterator<Item = Node> {
        (0..self.len()).map(|index| self.point(index))
    }

    pub fn place(&self) -> &Location {
        &self.template.at
    }

    /// Whether the top-level `key` is or holds an axis.
    pub fn varies(&self, key: &str) -> bool {
        self.groups
            .iter()
            .flatten()
            .any(|axis| axis.path.first().is_some_and(|first| first == key))
    }

    fn point(&self, mut index: u64) -> Node {
        let mut point = self.template.clone();
        for group in self.groups.iter().rev() {
            let len = group[0].values.len();
            for axis in group {
                *point
                    .get_path_mut(&axis.path)
                    .expect("an axis leaves a placeholder") = axis.values.get(index % len);
            }
            index /= len;
        }
        point
    }
}

/// Moves each axis to `axes`, with its path.
fn extract_axes(
    node: &mut Node,
    path: &mut Vec<String>,
    literal: &[&str],
    axes: &mut Vec<(Vec<String>, Node)>,
) {
    // A program may have a parameter that is named `between`, at any depth.
    let is_programs_own = match &path[..] {
        [first] => first == "parameters",
        [first, ..] => first == "parameters" && node.allow_keys(between::KEYS).is_err(),
        [] => false,
    };
    let is_sampled = between::is_between(node) && !path.is_empty() && !is_programs_own;
    if matches!(node.value, Value::List(_)) || range::is_range(node) || is_sampled {
        let placeholder = Node::scalar(serde_json::Value::Null, &node.at);
        axes.push((path.clone(), std::mem::replace(node, placeholder)));
    } else if node.is_section()
        && !is_whole_list(node)
        && let Value::Table(entries) = &mut node.value
    {
        for (key, inner) in entries
            .iter_mut()
            .filter(|(key, _)| !literal.contains(&key.as_str()))
        {
            path.push(key.clone());
            extract_axes(inner, path, &[], axes);
            path.pop();
        }
    }
}

/// Whether this is `{ list = […] }`, which passes a list on as one value.
fn is_whole_list(node: &Node) -> bool {
    node.entries().is_ok_and(|entries| entries.len() == 1)
        && node
            .get("list")
            .is_some_and(|list| matches!(list.value, Value::List(_)))
}

/// Removes the axes that `names` lists. A key with one value may be listed, as a profile can
/// narrow an axis to one.
fn take_group(names: &Node, axes: &mut Vec<Axis>, table: &Node) -> Result<Vec<Axis>> {
    let mut group: Vec<Axis> = Vec::new();
    for name in names.items() {
        let key = name.text()?;
        let Some(position) = axes.iter().position(|axis| axis.path.join(".") == key) else {
            if key
                .split('.')
                .try_fold(table, Node::get)
                .is_some_and(|node| !node.is_section() && !node.json().is_null())
            {
                continue;
            }
            let free = axes.iter().map(|axis| axis.path.join("."));
            return Err(name
                .error(format!("`{key}` is not an axis here, or is listed twice"))
                .fix(suggest(key, free)));
        };
        let axis = axes.remove(position);
        if let Some(first) = group
            .first()
            .filter(|first| first.values.len() != axis.values.len())
        {
            let (other, expected, found) =
                (first.path.join("."), first.values.len(), axis.values.len());
            return Err(name
                .error(format!(
                    "`{key}` has {found} values but `{other}` has {expected}"
                ))
                .fix("give axes that move together the same length"));
        }
        group.push(axis);
    }
    Ok(group)
}

impl Values {
    fn read(node: Node) -> Result<Self> {
        if range::is_range(&node) {
            return Ok(Self::Range(Range::read(&node)?, node.at));
        }
        if between::is_between(&node)
            && let Some(range) = between::sample(&[&node])?.pop()
        {
            return Ok(Self::Range(range, node.at));
        }
        match node.value {
            Value::List(ref items) if items.is_empty() => Err(node
                .error("an empty list leaves nothing to run")
                .fix("give at least one value, or remove the key")),
            Value::List(items) => {
                let mut total = 0u64;
                let elements = items.into_iter().map(|item| {
                    let values = Self::read(item)?;
                    total = total.saturating_add(values.len());
                    Ok((total, values))
                });
                Ok(Self::List(elements.collect::<Result<_>>()?))
            }
            _ => Ok(Self::Grid(Grid::read(node, &[])?)),
        }
    }

    fn len(&self) -> u64 {
        match self {
            Self::Range(range, _) => range.len(),
            Self::List(elements) => elements.last().map_or(0, |&(total, _)| total),
            Self::Grid(grid) => grid.len(),
        }
    }

    fn get(&self, index: u64) -> Node {
        match self {
            Self::Range(range, at) => Node::scalar(range.value(index), at),
            Self::List(elements) => {
                let (total, values) =
                    &elements[elements.partition_point(|&(total, _)| total <= index)];
                values.get(index - (total - values.len()))
            }
            Self::Grid(grid) => grid.point(index),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::parse::assignment;

    fn grid(table: &str, literal: &[&str]) -> Grid {
        Grid::read(
            assignment(&format!("x={table}"))
                .unwrap()
                .take("x")
                .unwrap(),
            literal,
        )
        .unwrap()
    }

    fn points(table: &str) -> String {
        let points: Vec<_> = grid(table, &["args"])
            .points()
            .map(|point| point.json().to_string())
            .collect();
        points.join(" ").replace('"', "")
    }

    #[test]
    fn ranges_step_in_decimals_and_include_their_stop() {
        assert_eq!(
            points("{start=0.1, stop=0.7, step=0.1}"),
            "0.1 0.2 0.3 0.4 0.5 0.6 0.7"
        );
        assert_eq!(
            points("{start=1, stop=-0.1, step=-0.35}"),
            "1 0.65 0.3 -0.05"
        );
        assert_eq!(points("{start=0.1, stop=2.7, factor=3}"), "0.1 0.3 0.9 2.7");
        assert_eq!(
            points("[5, {start=1e3, stop=3e3, step=1e3}]"),
            "5 1000 2000 3000"
        );
    }

    #[test]
    fn sampled_ranges_reach_both_ends_and_are_sampled_together() {
        assert_eq!(
            points("{a={between=[0.1, 10], scale='log', samples=5}}"),
            "{a:0.1} {a:0.316} {a:1} {a:3.16} {a:10}"
        );
        assert_eq!(
            points("{a=[0, {between=[2, 13], samples=3}]}"),
            "{a:0} {a:2} {a:8} {a:13}"
        );
        assert_eq!(
            points("{parameters={between=[1, 2]}}"),
            "{parameters:{between:1}} {parameters:{between:2}}"
        );
        assert_eq!(
            points("{parameters={link={between=[1, 2], x=3}}}"),
            "{parameters:{link:{between:1,x:3}}} {parameters:{link:{between:2,x:3}}}"
        );
        let both = grid("{a={between=[0, 16]}, s.b={between=[0, 16]}}", &[]);
        let both = Vec::from_iter(both.points().map(|point| point.json()));
        let both = Vec::from_iter(
            both.iter()
                .map(|point| [&point["a"], &point["s"]["b"]].map(|value| value.as_u64().unwrap())),
        );
        for value in 0..=16 {
            assert!(
                [0, 1]
                    .iter()
                    .all(|&axis| both.iter().filter(|point| point[axis] == value).count() == 1)
            );
        }
        let ninths = both.iter().map(|point| point.map(|value| value / 6));
        assert_eq!(std::collections::BTreeSet::from_iter(ninths).len(), 9);
    }

    #[test]
    fn axes_multiply_at_any_depth() {
        assert_eq!(
            points("{a=[1,2], s=[{k=0}, {k=[8,9]}]}"),
            "{a:1,s:{k:0}} {a:1,s:{k:8}} {a:1,s:{k:9}} {a:2,s:{k:0}} {a:2,s:{k:8}} {a:2,s:{k:9}}"
        );
    }

    #[test]
    fn axes_can_move_together() {
        assert_eq!(
            points("{a=[1,2], s.b=[3,4], together=['a','s.b']}"),
            "{a:1,s:{b:3}} {a:2,s:{b:4}}"
        );
    }

    #[test]
    fn a_literal_list_is_not_an_axis() {
        assert_eq!(
            points("{args=[1,2], b=[3,4]}"),
            "{args:[1,2],b:3} {args:[1,2],b:4}"
        );
    }

    #[test]
    fn a_vast_grid_is_counted_without_being_built() {
        let axis = "{start=1, stop=1e9, step=1}";
        assert_eq!(
            grid(&format!("{{a={axis}, b={axis}}}"), &[]).len(),
            10u64.pow(18)
        );
        assert_eq!(
            grid(&format!("{{a={axis}, b={axis}, c={axis}}}"), &[]).len(),
            u64::MAX
        );
    }
}
