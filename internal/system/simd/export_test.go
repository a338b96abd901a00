package simd

var FindPortable = findPortable
