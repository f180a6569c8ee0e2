//go:build !purego

package kernel

func supported() []instructionSet { return []instructionSet{baseline, portable} }

func runProduct(width int, args *productArgs) { productNEON(width, args) }
func runFormula(f formula, args *formulaArgs) { formulaNEON(f, args) }

//go:noescape
func productNEON(selector int, args *productArgs)

//go:noescape
func formulaNEON(selector formula, args *formulaArgs)
