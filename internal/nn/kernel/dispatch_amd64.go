//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func supported() []instructionSet {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return []instructionSet{portable}
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL:
		return []instructionSet{avx512, baseline, portable}
	default:
		return []instructionSet{baseline, portable}
	}
}

func runProduct(width int, args *productArgs) {
	if active == avx512 {
		productAVX512(width, args)
	} else {
		productAVX2(width, args)
	}
}

func runFormula(f formula, args *formulaArgs) {
	if active == avx512 {
		formulaAVX512(f, args)
	} else {
		formulaAVX2(f, args)
	}
}

//go:noescape
func productAVX2(selector int, args *productArgs)

//go:noescape
func productAVX512(selector int, args *productArgs)

//go:noescape
func formulaAVX2(selector formula, args *formulaArgs)

//go:noescape
func formulaAVX512(selector formula, args *formulaArgs)
