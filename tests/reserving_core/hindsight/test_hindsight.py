import numpy as np
from pytest import approx
from scipy import stats

from reserving_core import scores
from reserving_core.experience import Experience
from reserving_core.hindsight.run_off import run_off
from reserving_core.hindsight.trial import crps
from reserving_core.triangle import Triangle


def test_crps_of_a_normal_has_its_closed_form():
    z, quantiles = 0.7, stats.norm.ppf((np.arange(2000) + 0.5) / 2000, 10, 3)
    exact = 3 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi))
    assert crps(quantiles, np.array(10 + 3 * z)) == approx(exact, rel=1e-3)


def test_ks_is_scipys():
    sample = np.random.default_rng(0).beta(2, 3, 50)
    assert scores.ks_distance(np.append(sample, np.nan)) == approx(stats.kstest(sample, "uniform").statistic)
    assert scores.ks_limit(200) == approx(0.096, abs=0.0005)


def test_point_scores_by_hand():
    named = scores.point_scores(np.array([105, 85, 200, np.nan]), np.full(4, 100.0), np.ones((2, 4)))
    expected = {"within_10": 0.25, "within_20": 0.5, "error": (np.log(2) - np.log(0.85)) / 2, "bias": 0.05}
    assert {key: each.value for key, each in named.items()} == approx(expected)


def test_intervals_are_binomial_and_widen_with_clusters():
    hits, rng = np.repeat(np.arange(100) % 2 == 0, 4), np.random.default_rng(0)
    for clusters, count in ((np.arange(400), 400), (np.arange(400) // 4, 100)):
        score = scores.Score.of(scores.weighted_mean(hits, scores.resample_weights(clusters, rng)))
        assert score.high - score.low == approx(2 * 1.645 * 0.5 / np.sqrt(count), rel=0.1)


def test_run_off_by_hand():
    rows = {"paid": [[10, 50, 90], [20, 60, 80]], "incurred": [[100, 110, 105], [90, 95, 120]]}
    book = Experience({key: Triangle.from_rows(each, 2000, key) for key, each in rows.items()}, {"premium": [200, 100]})
    figures = {key: values.tolist() for key, values in run_off(book, 2).items()}
    assert (figures["year_end_reserve"], figures["year_end_development"]) == ([90, 60 + 70], [5, -5 + 30])
    assert (figures["first_reserve"], figures["first_development"]) == ([90, 70], [5, 30])
