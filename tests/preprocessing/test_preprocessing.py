"""The transformers."""

import pickle

import naive
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline

import fdlongmem as fd
from fdlongmem.datasets import load_us_mortality, make_farfima


@pytest.mark.parametrize("keep", [3, 0.95])
@pytest.mark.parametrize("rows", [200, 8])
def test_fpca_equals_pca(curves, keep, rows):
    ours, theirs = fd.FunctionalPCA(keep).fit(curves[:rows]), PCA(keep).fit(curves[:rows])
    names = "components explained_variance explained_variance_ratio singular_values mean"
    for name in [*names.split(), "n_components", "noise_variance"]:
        np.testing.assert_allclose(
            getattr(ours, f"{name}_"), getattr(theirs, f"{name}_"), atol=1e-9
        )
    np.testing.assert_allclose(ours.transform(curves), theirs.transform(curves), atol=1e-9)


def test_fpca_is_orthonormal_under_the_grid_and_round_trips(curves):
    grid = np.arange(12.0) ** 2
    pca = fd.FunctionalPCA(None, grid=grid).fit(curves)
    products = pca.components_[:, None] * pca.components_
    integrals = (products[..., 1:] + products[..., :-1]) @ np.diff(grid) / 2
    np.testing.assert_allclose(integrals, np.eye(12), atol=1e-10)
    np.testing.assert_allclose(pca.inverse_transform(pca.transform(curves)), curves, atol=1e-10)


@settings(max_examples=30)
@given(d=st.floats(-0.5, 2))
def test_differencer_inverts(d):
    curves = 10 + make_farfima(2000, d, n_points=3, random_state=0)
    differencer = fd.FractionalDifferencer(d).fit(curves)
    restored = differencer.inverse_transform(differencer.transform(curves))
    np.testing.assert_allclose(restored, curves, rtol=0, atol=1e-8)


@pytest.mark.parametrize("d", [-0.4, 0, 0.49, 0.5, 1, 1.7])
def test_differencer_is_the_causal_untruncated_filter_after_the_level(curves, d):
    level = curves.mean(axis=0) if d < 0.5 else curves[0]
    filtered = fd.FractionalDifferencer(d).fit_transform(curves)
    np.testing.assert_allclose(filtered, naive.difference(curves - level, d), atol=1e-10)


def test_differencer_takes_a_corrector_and_leaves_it_unfitted(curves):
    corrector = fd.SieveBootstrapBiasCorrector(n_bootstrap=9, random_state=0)
    assert fd.FractionalDifferencer(corrector).fit(curves).d_ == clone(corrector).fit(curves).d_
    assert not hasattr(corrector, "d_")


@pytest.mark.parametrize("text_labels", [False, True])
def test_labels_survive_a_pickled_pipeline(text_labels):
    frame = load_us_mortality().rename(columns=str if text_labels else int)
    steps = fd.CurveImputer(), fd.FractionalDifferencer(0.8), fd.FunctionalPCA(None)
    pipeline = clone(make_pipeline(*steps)).set_output(transform="pandas").fit(frame)
    pipeline = pickle.loads(pickle.dumps(pipeline))
    filtered = pipeline[:2].transform(frame)
    assert filtered.columns.tolist() == frame.columns.tolist()
    assert filtered.index.equals(frame.index)
    assert pipeline.get_feature_names_out()[0] == "functionalpca0"
    restored = pipeline[1:].inverse_transform(pipeline.transform(frame))
    pd.testing.assert_frame_equal(restored, frame, check_names=False)


@pytest.mark.parametrize(
    "method",
    [
        lambda X: fd.FunctionalPCA().fit(X).transform,
        lambda X: fd.FractionalDifferencer(1).fit(X).inverse_transform,
        lambda X: fd.CurveImputer().fit(X).transform,
        lambda X: fd.FARFIMA(1).fit(X).predict,
    ],
)
@pytest.mark.parametrize("label", [int, str])
def test_another_grid_is_refused(method, label):
    frame = load_us_mortality().rename(columns=label)
    for other in (frame.iloc[:, 1:10], frame.iloc[:, :5], frame.iloc[:, :5].to_numpy()):
        with pytest.raises(ValueError, match="grid that was fitted"):
            method(frame.iloc[:, :9])(other)


def test_imputer_follows_the_labels_and_fills_empty_rows_over_time():
    nan = np.nan
    gaps = pd.DataFrame([[1, nan, 10], [nan] * 3, [nan, 4, 12]], columns=["1Y", "2Y", "10Y"])
    assert fd.CurveImputer().fit_transform(gaps).tolist() == [[1, 2, 10], [2.5, 3, 11], [4, 4, 12]]
    by_time = fd.CurveImputer(along="time").fit_transform(gaps)
    assert by_time.tolist() == [[1, 4, 10], [1, 4, 11], [1, 4, 12]]
    assert fd.CurveImputer().fit_transform([1, nan, 3]).tolist() == [1, 2, 3]
    assert gaps.isna().sum().sum() == 5
    with pytest.raises(ValueError, match="Every value"):
        fd.CurveImputer().fit_transform([nan, nan])
