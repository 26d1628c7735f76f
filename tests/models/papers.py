"""The curves as the papers write them, and the papers' own data: nothing here uses the code under test."""

import numpy as np
from scipy.special import dawsn, exprel

# GNOME 2.0, from Li, Li, Xie and Ng (2011) as Gandhi, Gondwal and Tandon print it.
GNOME_TIMES = np.array([*range(1, 23), 24.0])
GNOME_COUNTS = np.array([6, 5, 3, 2, 5, 5, 8, 4, 8, 3, 2, 1, 6, 8, 6, 2, 2, 1, 1, 1, 1, 2, 3.0])

# Debian in 2008, from Joseph, Shouri and Jagathy Raj.
DEBIAN_POPULATION = 1880
DEBIAN_FAILURES = [25, 61, 340, 49, 55, 214, 136, 37, 40, 48]


def found(x):
    """1 − e^(−x)."""
    return -np.expm1(-x)


def adopters(t, p, q, users):
    return users * found((p + q) * t) / (1 + q / p * np.exp(-(p + q) * t))


def bass_1(t, a, b, p, q, users=1):
    return a * found(b * adopters(t, p, q, users))


def bass_2(t, a, b, p, q, alpha, users=1):
    n = adopters(t, p, q, users)
    return a * (alpha * n + (1 - alpha / b) * found(b * n))


def bass_3(t, a, b, p, q, alpha, users=1):
    n = adopters(t, p, q, users)
    return a * b / (alpha + b) * (np.expm1(alpha * n) + found(b * n))


def bass_4(t, a, b, p, q, alpha, users=1):
    return a / (1 - alpha) * found(b * (1 - alpha) * adopters(t, p, q, users))


def bass_5(t, a, b, p, q, alpha, c, users=1):
    n = adopters(t, p, q, users)
    return (a + c) * found(b * n) - a * b * n * np.exp(-min(alpha, b) * n) * exprel(-abs(b - alpha) * n)


def gsrm_1(t, n0, beta, alpha):
    return 1 / (np.exp(-alpha * t) / n0 - beta / alpha * found(alpha * t))


def gsrm_2(t, n0, beta, alpha_before, alpha_after, t1):
    return gsrm_1(np.maximum(t - t1, 0), gsrm_1(np.minimum(t, t1), n0, beta, alpha_before), beta, alpha_after)


def gsrm_3(t, n0, beta, alpha):
    """Level until αt outweighs βN, since a count cannot fall."""
    rate = np.sqrt(alpha / 2)
    first = -beta * n0 / alpha * rate
    now = np.maximum(rate * t, first)
    fading = np.exp(first**2 - now**2)
    return 1 / (fading / n0 - beta / rate * (dawsn(now) - fading * dawsn(first)))


FORMULAS = {
    "musa-okumoto": lambda t, a, b: a * np.log1p(b * t),
    "goel-okumoto": lambda t, a, b: a * found(b * t),
    "delayed-s": lambda t, a, b: a * (found(b * t) - b * t * np.exp(-b * t)),
    "inflection-s": lambda t, a, b, beta: a * found(b * t) / (1 + beta * np.exp(-b * t)),
    "generalized-goel": lambda t, a, b, c: a * found(b * t**c),
    "gompertz": lambda t, a, b, k: a * k ** (b**t),
    "logistic": lambda t, a, b, k: a / (1 + k * np.exp(-b * t)),
    "yamada-exponential": lambda t, a, r_alpha, beta: a * found(r_alpha * found(beta * t)),
    "bass-1": bass_1,
    "bass-2": bass_2,
    "bass-3": bass_3,
    "bass-4": bass_4,
    "bass-5": bass_5,
    "gsrm-1-2": gsrm_1,
    "gsrm-2-2": gsrm_2,
    "gsrm-3-2": gsrm_3,
}
