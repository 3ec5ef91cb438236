/* An Abaqus UMAT: von Mises plasticity without hardening, with its consistent tangent.
   Properties: Young's modulus, Poisson's ratio, the yield stress. State: the plastic strain. */
#include <math.h>

void umat_(double *stress, double *statev, double *ddsdde, double *sse, double *spd, double *scd,
           double *rpl, double *ddsddt, double *drplde, double *drpldt, const double *stran,
           const double *dstran, const double *time, const double *dtime, const double *temp,
           const double *dtemp, const double *predef, const double *dpred, const char *cmname,
           const int *ndi, const int *nshr, const int *ntens, const int *nstatv,
           const double *props, const int *nprops, ...) {
  const int n = *ntens;
  if (*nprops < 3) {
    stress[0] = NAN;
    return;
  }
  const double shear = props[0] / (2 * (1 + props[1]));
  const double bulk = props[0] / (3 * (1 - 2 * props[1]));
  const double volume = dstran[0] + dstran[1] + dstran[2];
  const double mean = (stress[0] + stress[1] + stress[2]) / 3;
  double trial[6];
  double square = 0;
  for (int i = 0; i < n; ++i) {
    trial[i] =
        stress[i] + (i < 3 ? 2 * shear * (dstran[i] - volume / 3) - mean : shear * dstran[i]);
    square += (i < 3 ? 1 : 2) * trial[i] * trial[i];
  }
  const double q = sqrt(1.5 * square);
  const double kept = q > props[2] ? props[2] / q : 1;
  if (*nstatv > 0)
    statev[0] += (1 - kept) * q / (3 * shear);
  for (int i = 0; i < n; ++i) {
    stress[i] = kept * trial[i] + (i < 3 ? mean + bulk * volume : 0);
    for (int k = 0; k < n; ++k)
      ddsdde[k * n + i] = (i < 3 && k < 3 ? bulk - 2 * shear * kept / 3 : 0) +
                          (i == k ? (i < 3 ? 2 : 1) * shear * kept : 0) -
                          (kept < 1 ? 2 * shear * kept * trial[i] * trial[k] / square : 0);
  }
}
