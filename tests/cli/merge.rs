//! Joining stores from different machines.

use std::fs;

use crate::lab::{Lab, SMALL, clean_export};

#[test]
fn overlapping_stores_join_with_no_trial_counted_twice() {
    let lab = Lab::with(SMALL);
    lab.json("run spec.toml --set trials=10");
    lab.json("run spec.toml --out a --set trials=25");
    lab.json("run spec.toml --out b");
    let counts = |arguments: &str| {
        let merged = lab.json(arguments);
        let stores = merged["stores"].as_array().unwrap().iter();
        let count = |store: &serde_json::Value, key: &str| store[key].as_u64().unwrap() / 24;
        stores
            .map(|store| (count(store, "trials_added"), count(store, "trials_present")))
            .collect::<Vec<_>>()
    };
    assert_eq!(counts("merge a b/store"), [(15, 10), (15, 25)]);
    assert_eq!(counts("merge b results"), [(0, 40), (0, 40)]);
    assert_eq!(lab.trials_in_files(), 24 * 40);
    assert_eq!(lab.export("spec.toml"), clean_export(SMALL));
    assert_eq!(
        lab.result("status spec.toml --out a")["trials_stored"],
        24 * 25
    );
}

#[test]
fn a_trial_that_two_runners_ran_is_exported_once() {
    let lab = Lab::with(SMALL);
    lab.write("runners.toml", "other.kind = 'cpu'");
    lab.json("run spec.toml --set trials=25");
    lab.json("run spec.toml --out a --runner other");
    assert_eq!(lab.json("merge a")["stores"][0]["trials_added"], 24 * 15);
    let export = lab.export("spec.toml").replace(",other,", ",cpu,");
    assert_eq!(export, clean_export(SMALL));
}

#[test]
fn a_damaged_file_is_named_and_left_where_it_is() {
    let (lab, other) = (Lab::with(SMALL), Lab::with(SMALL));
    other.json("run spec.toml");
    let files = other.store_files();
    files
        .iter()
        .for_each(|file| fs::write(file, "cut short").unwrap());
    let said = lab.stderr(&format!("merge {}", other.path("results").display()), 1);
    assert!(said.contains("left out as damaged"), "{said}");
    assert_eq!((other.store_files(), lab.trials_in_files()), (files, 0));
    assert!(lab.stderr("merge absent", 2).contains("holds no store"));
}

#[cfg(unix)]
#[test]
fn a_store_that_disagrees_adds_nothing() {
    let lab = Lab::with(crate::lab::FIXED_ANSWER);
    for (state, options) in [("[1, 1]", ""), ("[1, -1]", "--out a --set trials=5")] {
        lab.answer_with(state);
        lab.json(&format!("run spec.toml {options}"));
    }
    assert!(lab.stderr("merge a", 1).contains("was not added: trial 0"));
    assert_eq!(lab.trials_in_files(), 2);
}
