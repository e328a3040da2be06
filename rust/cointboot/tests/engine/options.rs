//! A method refuses the options that it does not declare, by name.

use cointboot::*;

use super::data::walks;

#[test]
fn options_that_are_not_taken_are_named() {
    let (plain, control) = (Model::new(walks(1, 60, 2, 1.0)).lags(2), Control::new());
    let options = || Bootstrap::new(1).replications(19);
    let (seasonal, broken) = (plain.clone().seasons(4), plain.clone().breaks([(30, "thirty")]));
    let (fit, weighted) = (VecmFit::new(&plain, 1), plain.clone().weighting(Weighting::Adaptive));
    let refined = options().refinement(Some(Refinement::FastDouble));
    let single = UnitRootTest::new(walks(1, 60, 1, 1.0));
    let restricted = single.clone().deterministic(Deterministic::RestrictedTrend);
    for (error, name) in [
        (BoundsTest::new(&broken).estimate(&control).err(), "no breaks;"),
        (BoundsTest::new(&plain).run(&options().start(Start::Zero), &control).err(), "no start;"),
        (BreakTest::new(&seasonal).statistics(&control).err(), "no seasons;"),
        (
            CombinedTest::new(&weighted).run(&options().correct_alpha(true), &control).err(),
            "no weighting and no correct_alpha;",
        ),
        (Fcvar::new(&seasonal).fit(1).run(&control).err(), "no seasons;"),
        (
            Granger::new(&fit, [0])
                .run(&options().short_run(ShortRun::Unrestricted), &control)
                .err(),
            "no short_run;",
        ),
        (
            Dynamics::new(&fit).bands(refined.clone()).forecast(2, None, None, &control).err(),
            "no refinement;",
        ),
        (RankTest::new(&plain).sequential(5, &refined, &control).err(), "no refinement;"),
        (single.run(&options().leverage(true), &control).err(), "no leverage;"),
        (restricted.statistics(&control).err(), "no restricted deterministic"),
    ] {
        let message = error.expect(name).to_string();
        assert!(message.contains(name), "{message}");
    }
}
