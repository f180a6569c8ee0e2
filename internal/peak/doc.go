// Package peak forecasts what a scaling decision needs: how high demand may be when a pod ordered now would serve,
// and how high it may get before a pod given up now could pay off again. It does no I/O.
//
// The forecast of package forecast is of means over a step, and is issued once a step. Here it is one input among
// others to two quantile regressions, which learn from every reading and are brought up to date by each. Where that
// forecast adds nothing, or there is none, what remains is the last reading plus a margin for its noise.
package peak
