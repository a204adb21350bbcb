package table

// Mix spreads a key over all bits. It is a bijection.
func Mix(key uint64) uint64 {
	key = (key ^ key>>32) * 0x9e3779b97f4a7c15
	key = (key ^ key>>32) * 0xd6e8feb86659fd93
	return key ^ key>>32
}

// Unmix is the inverse of Mix.
func Unmix(key uint64) uint64 {
	key = (key ^ key>>32) * 0xcfee444d8b59a89b
	key = (key ^ key>>32) * 0xf1de83e19937733d
	return key ^ key>>32
}
