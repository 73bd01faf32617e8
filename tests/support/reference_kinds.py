"""Each kind of reference analysis: prepared data and options in, results in the reference's layout out."""

from dataclasses import asdict
from itertools import combinations

import numpy as np

from cyclenote import psychometrics as pm


def fields(result, names):
    return {name: getattr(result, name) for name in names.split()}


def as_text(column):
    """Options name a level as R prints it, so 2.0 in a column with gaps is "2"."""
    return column.convert_dtypes().astype(str)


def alpha(frame, items, options, entry):
    result = pm.cronbach_alpha(items, missing="listwise" if entry["missing"] == "listwise" else "pairwise")
    return fields(result, "n alpha mean_inter_item_r ci95") | {
        "alpha_standardized": result.standardized,
        "corrected_item_total": result.item_rest,
        "alpha_if_deleted": result.if_deleted,
    }


def omega(frame, items, options, entry):
    result = pm.mcdonald_omega(items)
    return fields(result, "n omega loadings") | {
        "omega_observed_total": result.observed_total,
        "omega_standardized": result.standardized,
    }


def six_iccs(result):
    forms = {f"ICC{form}": getattr(result, f"icc{form}") for form in ("1", "2", "3", "1k", "2k", "3k")}
    return {"n": result.n} | {name: asdict(icc) | {"F": icc.f} for name, icc in forms.items()}


def icc(frame, items, options, entry):
    return six_iccs(pm.intraclass(items))


def two_times(items):
    first, second = (items.filter(regex=f"_t{time}$") for time in (1, 2))
    return first.mean(axis=1), second.mean(axis=1), pm.cronbach_alpha(first).alpha


def retest(frame, items, options, entry):
    first, second, reliability = two_times(items)
    result = pm.retest(first, second)
    return (
        six_iccs(result.icc)
        | asdict(result.correlation)
        | {
            "sd_t1": result.sd_first,
            "alpha_t1": reliability,
            "sem_alpha": pm.distribution_mid(first, reliability).sem,
            "sem_icc2": result.sem_icc,
            "sem_difference": result.sem_difference,
        }
    )


def anova(result):
    return {
        "anova": fields(result, "df1 df2 p") | {"F": result.f},
        "tukey_kramer": {
            f"{pair.second} minus {pair.first}": asdict(pair) | {"diff": pair.difference}
            for pair in result.contrasts
        },
    }


def responsiveness(frame, items, options, entry):
    first, second, reliability = two_times(items)
    rating = -frame[entry["other_columns"][0]]
    result, mid = pm.responsiveness(first, second, rating), pm.distribution_mid(first, reliability)
    return anova(result.comparison) | {
        "n": result.overall.n_pairs,
        "srm_all": result.overall.srm,
        "groups": {group.label: asdict(group) | {"n": group.n_pairs} for group in result.groups},
        "mid_distribution": {
            "sd_0.2": mid.sd_02,
            "sd_0.35": mid.sd_035,
            "sd_0.5": mid.sd_05,
            "one_sem": mid.sem,
        },
        "mid_anchor": asdict(pm.anchor_mid(first - second, rating, minimum=1)),
    }


def known_groups(frame, items, options, entry):
    result = pm.compare_groups(items.agg(options["score"], axis=1), frame[options["group"]].convert_dtypes())
    a, b = result.groups[-2:]
    pooled_sd = np.sqrt(np.average([a.sd**2, b.sd**2], weights=[a.n - 1, b.n - 1]))
    return anova(result) | {
        "n": result.n,
        "levels": [group.label for group in result.groups],
        "group_n": [group.n for group in result.groups],
        "means": [group.mean for group in result.groups],
        "sds": [group.sd for group in result.groups],
        "n_per_arm": pm.n_per_arm(b.mean - a.mean, pooled_sd),
    }


def factorability(frame, items, options, entry):
    return asdict(pm.factorability(items))


def parallel_analysis(frame, items, options, entry):
    return asdict(pm.parallel_analysis(items, replications=options["replications"]))


def pca_varimax(frame, items, options, entry):
    return asdict(pm.principal_components(items, options["n_components"]))


def paf_promax(frame, items, options, entry):
    results = {
        f"promax_{variant}": asdict(
            pm.principal_axes(items, options["n_factors"], promax=variant, power=options["power"])
        )
        for variant in ("psych", "spss", "stats")
    }
    return results["promax_psych"] | results


def cfa(frame, items, options, entry):
    result = pm.confirmatory(
        items,
        options["factors"],
        estimator=options["estimator"],
        error_covariances=options["error_covariances"],
        second_order=options["second_order"],
    )
    assert result.second_order_loadings_held_equal == options["equal_second_order_loadings"]
    named = {f"{each.left} {each.operator} {each.right}": each for each in result.parameters}
    named |= {f"{each.right} ~~ {each.left}": each for each in result.parameters if each.operator == "~~"}
    names = entry["expected"]["parameters"]["names"]
    assert len(names) == len(result.parameters)
    columns = {
        key: [getattr(named[name], key) for name in names] for key in ("estimate", "standardized", "se")
    }
    return {"n": result.n, "fit": asdict(result.fit), "parameters": columns | {"names": names}}


def grm(frame, items, options, entry):
    result, rows = pm.graded_response(items), entry["expected"]["eap_rows"]
    return (
        fields(result, "n loglik aic bic")
        | {key: [getattr(item, key) for item in result.items] for key in ("a", "b", "a_se", "b_se")}
        | {
            "test_information": result.information(options["information_theta"]),
            "eap_rows": rows,
            "eap": result.theta[rows],
            "eap_se": result.theta_se[rows],
            "eap_mean": result.theta.mean(),
            "eap_sd": result.theta.std(ddof=1),
        }
    )


def by_column(results, adjusted):
    rows = [asdict(result) for result in results]
    return {key: [row[key] for row in rows] for key in rows[0]} | {"p_bh": adjusted}


def pcm(frame, items, options, entry):
    model = pm.partial_credit(items, lowest=options["lowest_category"])
    groups = as_text(frame[options["group"]])
    dif = pm.differential_functioning(model, groups, order=list(map(str, options["group_order"])))
    results = fields(model, "n n_not_extreme") | {
        "conditional_loglik": model.loglik,
        "thresholds": [item.thresholds for item in model.items],
        "threshold_se": [item.threshold_se for item in model.items],
        "andersen_group": asdict(pm.andersen_test(model, groups).test),
        "dif_partial_gamma": by_column([d.partial_gamma for d in dif], [d.gamma_p_bh for d in dif]),
        "dif_clr": by_column([d.likelihood_ratio for d in dif], [d.likelihood_ratio_p_bh for d in dif]),
        "item_restscore": {
            "observed_gamma": [item.rest_score.gamma for item in model.items],
            "se": [item.rest_score.se for item in model.items],
            "expected_gamma": [item.expected_gamma for item in model.items],
            "p": [item.rest_score.p for item in model.items],
        },
        "conditional_outfit": [item.outfit for item in model.items],
        "conditional_infit": [item.infit for item in model.items],
    }
    if "andersen_score" in entry["expected"]:
        by_score = pm.andersen_test(model)
        results["andersen_score"] = asdict(by_score.test) | {"cut": by_score.cut}
    return results | (dependence(model) if len(model.items) > 2 else {})


def dependence(model):
    found, pairs = pm.local_dependence(model), list(combinations(range(len(model.items)), 2))
    gammas = by_column(
        [pair.partial_gammas[way] for way in (0, 1) for pair in found],
        [pair.gamma_p_bh[way] for way in (0, 1) for pair in found],
    )
    tests = by_column(
        [pair.likelihood_ratio for pair in found], [pair.likelihood_ratio_p_bh for pair in found]
    )
    return {
        "ld_partial_gamma": gammas | {"pairs": pairs + [pair[::-1] for pair in pairs]},
        "ld_clr": tests | {"pairs": pairs},
    }


def roc(frame, items, options, entry):
    result = pm.roc(items.sum(axis=1), as_text(frame[options["outcome"]]).isin(map(str, options["positive"])))
    return (
        asdict(result)
        | asdict(result.best)
        | {"cutoff": result.best.score, "threshold_midpoint": result.midpoint}
    )


SYMBOLS = {
    "person": "P",
    "time": "T",
    "item": "I",
    "person_time": "PT",
    "person_item": "PI",
    "time_item": "TI",
}
SYMBOLS |= {"error": "E", "rkf": "RkF", "r1r": "R1R", "rkr": "RkR", "rc": "Rc", "rkrn": "RkRn", "rcn": "Rcn"}
SYMBOLS |= {"n_people": "n_persons"}


def in_symbols(result):
    return asdict(result, dict_factory=lambda pairs: {SYMBOLS.get(key, key): value for key, value in pairs})


def multilevel_anova(frame, items, options, entry):
    return in_symbols(pm.diary_reliability(items, frame["id"], frame["time"], method="anova"))


def multilevel_reml(frame, items, options, entry):
    return in_symbols(pm.diary_reliability(items, frame["id"], frame["time"], method="reml"))


def multilevel_cfa(frame, items, options, entry):
    alphas, omegas = pm.two_level_alpha(items, frame["id"]), pm.two_level_omega(items, frame["id"])
    return in_symbols(alphas) | {
        "alpha_within": alphas.within,
        "alpha_between": alphas.between,
        "omega_within": omegas.within,
        "omega_between": omegas.between,
    }
