"""The methods that lecture 12 recommends, at their defaults, on public classification data."""

import numpy as np
import pytest
from sklearn.datasets import load_svmlight_file
from sklearn.linear_model import LogisticRegression

import course_lib as cl

MU = 1e-4
FEATURES = {"a1a": 123, "heart_scale": 13, "mushrooms": 112, "w4a": 300}


@pytest.mark.parametrize("name", FEATURES)
@pytest.mark.parametrize("sparse", [False, True])
def test_the_default_tolerance_comes_within_a_millionth_of_the_optimum(
    reference_data, name, sparse
):
    A, labels = load_svmlight_file(reference_data / "libsvm" / name, n_features=FEATURES[name])
    A, b = A if sparse else A.toarray(), np.where(labels == labels.max(), 1.0, -1.0)

    def loss(x):
        return np.logaddexp(0, -b * (A @ x)).mean() + MU / 2 * x @ x

    model = LogisticRegression(C=1 / (len(b) * MU), fit_intercept=False, solver="newton-cg")
    optimum = loss(model.set_params(tol=1e-10).fit(A, b).coef_[0])
    f = cl.problems.LogisticLoss(A, b, MU)
    for method in ["newton", "trust-region", "bfgs", "l-bfgs"]:
        trace = cl.minimize(f, np.zeros(f.size), method)
        assert trace.success, (method, trace.message)
        assert abs(loss(trace.x) - optimum) <= 1e-6, method
