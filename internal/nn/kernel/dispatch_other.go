//go:build purego || !(amd64 || arm64)

package kernel

func supported() []instructionSet { return []instructionSet{portable} }

func runProduct(int, *productArgs)     { panic("kernel: no assembly on this platform") }
func runFormula(formula, *formulaArgs) { panic("kernel: no assembly on this platform") }
