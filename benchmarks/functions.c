/* The workloads of functions.py, rewritten by hand for speed. They check no ranges. */
#include <math.h>

static inline double power_23(double x)
{
    double x2 = x * x, x3 = x2 * x, x5 = x3 * x2, x10 = x5 * x5;
    return x10 * x10 * x3;
}

void market(long size, double *const *arrays, const double *constants)
{
    const double *a = arrays[0], *b = arrays[1], *d = arrays[2], *t = arrays[3];
    double *price = arrays[4], *quantity = arrays[5], *revenue = arrays[6];
#pragma omp parallel for simd
    for (long k = 0; k < size; k++) {
        price[k] = (a[k] + d[k] * t[k]) / (b[k] + d[k]);
        quantity[k] = a[k] - b[k] * price[k];
        revenue[k] = t[k] * quantity[k];
    }
}

void doorsnee(long size, double *const *arrays, const double *constants)
{
    const double *r = arrays[0], *z = arrays[1], *q = arrays[2], *n = arrays[3], *m = arrays[4];
    double *D = arrays[5], *V = arrays[6], *Bo = arrays[7], *Bt = arrays[8], *T = arrays[9];
    const double premiums = constants[0];
#pragma omp parallel for simd
    for (long k = 0; k < size; k++) {
        double v = 1 / (1 + r[k]);
        double d = 1 - power_23((1 + z[k]) * v);
        double g = power_23((1 + m[k]) / (1 + n[k]));
        double A = power_23((1 + q[k]) * (1 + n[k]) * v);
        double shared = d * g / ((1 + g) * (1 + g - d) * (1 + A * g) * (1 - d + A * g));
        double scaled = premiums * shared * (1 - d + A * g);
        D[k] = shared * (1 - A) * (1 + g - d) * (1 + A * g);
        Bo[k] = scaled * (1 + A * g);
        V[k] = A * Bo[k];
        Bt[k] = V[k] - Bo[k];
        T[k] = scaled * (1 + g);
    }
}

void annuity(long size, double *const *arrays, const double *survival)
{
    const double *i = arrays[0], *g = arrays[1];
    double *value = arrays[2];
#pragma omp parallel for simd
    for (long k = 0; k < size; k++) {
        double ratio = (1 + g[k]) / (1 + i[k]), total = survival[45];
#pragma GCC unroll 45
        for (int year = 44; year >= 0; year--)
            total = total * ratio + survival[year];
        value[k] = total;
    }
}

void growth(long size, double *const *arrays, const double *unused)
{
    const double *T = arrays[0], *r = arrays[1], *w = arrays[2], *mu = arrays[3];
    const double *gamma = arrays[4], *s = arrays[5], *x = arrays[6], *y = arrays[7];
    double *value = arrays[8];
#pragma omp parallel for simd
    for (long k = 0; k < size; k++) {
        double rate = r[k] + w[k] * (mu[k] - 0.5 * gamma[k] * w[k] * s[k] * s[k]);
        value[k] = exp(T[k] * rate + y[k] * log(1 + x[k]));
    }
}
