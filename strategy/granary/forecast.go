package granary

import "math/bits"

const (
	countClasses = 12 // each twice the one before
	ageClasses   = 6  // each four times the one before
	youngShift   = 7  // the first holds ages below 2 epochs
	// prior is how many Interests a class must see before they outweigh what similar classes saw.
	prior = 16
	// forecastEpochs is the half-life of what the classes have seen.
	forecastEpochs = 50
)

// forecast turns counts into expected demand. It sorts contents by count and by the
// time since their last Interest, and measures for each class how many Interests
// came for each one that the counts promised. So it finds out by itself whether the
// workload rewards frequency or recency, and what a single request is worth.
//
// A nil forecast takes counts as they are.
type forecast [countClasses][ageClasses]class

type class struct{ got, promised, factor float32 }

func (f *forecast) class(count float32, age uint32) *class {
	row := bits.Len32(uint32(int32(count - 0.5)))
	return &f[min(row, countClasses-1)][min((bits.Len32(age>>youngShift)+1)/2, ageClasses-1)]
}

// factor corrects a count by what followed such counts before.
func (f *forecast) factor(count float32, age uint32) float64 {
	if f == nil {
		return 1
	}
	return float64(f.class(count, age).factor)
}

// fit sets each class's factor, which never rises with age, and then lets the evidence fade.
func (f *forecast) fit(decay float32) {
	for i := range f {
		row := &f[i]
		var got, promised float32 = prior, prior
		for _, c := range row {
			got, promised = got+c.got, promised+c.promised
		}
		for j := range row {
			c := &row[j]
			c.factor = (c.got + prior*got/promised) / (c.promised + prior)
			if j > 0 {
				c.factor = min(c.factor, row[j-1].factor)
			}
			c.got, c.promised = c.got*decay, c.promised*decay
		}
	}
}
