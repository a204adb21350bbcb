package granary

import "math/bits"

// Each class of counts, and of ages, is twice as wide as the one before.
const (
	countClasses = 12
	ageClasses   = 12
	youngShift   = 5 // the first holds ages below half an epoch
	// prior is how many Interests a class must see before they outweigh what it was taken to be.
	prior = 16
	// driftPrior is the same for a change that all classes share.
	driftPrior = 256
	// forecastEpochs is the half-life of what the classes have seen.
	forecastEpochs = 50
	fitRounds      = 3
	// A router with a smaller directory has too little to learn from, and is spared the memory.
	leastForecastEntries = 256
)

// forecast turns counts into expected demand. It sorts contents by count and by the
// time since their last Interest, and measures for each class how many Interests
// came for each one that the counts promised. So it finds out by itself whether the
// workload rewards frequency or recency, and what a single request is worth.
//
// One router sees too few Interests to judge each class alone, so a class's factor is
// the product of one for its count and one for its age. A nil forecast takes counts as they are.
type forecast struct {
	byCount [countClasses]float32
	byAge   [ageClasses]float32
	classes [countClasses][ageClasses]class
	got     float32 // in all classes, since the last fit
}

// class is the evidence of one count and age. What was promised since the last fit is kept apart.
type class struct{ got, promised, lately float32 }

func countClass(count float32) int {
	return min(bits.Len32(uint32(int32(count-0.5))), countClasses-1)
}

func ageClass(age uint32) int { return min(bits.Len32(age>>youngShift), ageClasses-1) }

func (f *forecast) promise(count float32, age uint32, interests float32) {
	f.classes[countClass(count)][ageClass(age)].lately += interests
}

func (f *forecast) observe(count float32, age uint32, interests float32) {
	f.classes[countClass(count)][ageClass(age)].got += interests
	f.got += interests
}

// factor corrects a count by what followed such counts before.
func (f *forecast) factor(count float32, age uint32) float64 {
	if f == nil {
		return 1
	}
	return float64(f.byCount[countClass(count)] * f.byAge[ageClass(age)])
}

// persistence is the mean of what a count is worth at all ages, over what it is worth when fresh.
func (f *forecast) persistence() float64 {
	if f == nil {
		return 1
	}
	mean := f.byAge[0]
	for _, factor := range f.byAge[1:] {
		mean = (mean + factor) / 2 // a class is as wide as all before it
	}
	return float64(mean / f.byAge[0])
}

// drift is how much more came since the last fit than the factors foretold. Where popularity moves,
// a count stands for ever more time, and evidence that was not scaled by this would flatter old contents.
func (f *forecast) drift() float32 {
	var expected float32
	for i := range f.classes {
		for j, c := range f.classes[i] {
			expected += c.lately * f.byCount[i] * f.byAge[j]
		}
	}
	if expected == 0 {
		return 1
	}
	return (f.got + driftPrior) / (expected + driftPrior)
}

// fit sets the factors after the evidence has faded, and returns the drift.
func (f *forecast) fit(fade float32) float64 {
	drift, all := f.drift(), class{got: prior, promised: prior}
	for i := range f.classes {
		for j := range f.classes[i] {
			c := &f.classes[i][j]
			*c = class{got: c.got * fade, promised: (c.promised/drift + c.lately) * fade}
			all.got, all.promised = all.got+c.got, all.promised+c.promised
		}
	}
	f.got = 0
	for j := range f.byAge {
		f.byAge[j] = 1
	}
	for range fitRounds {
		f.fitCounts(all.got / all.promised)
		f.fitAges()
	}
	for j := 1; j < ageClasses; j++ {
		f.byAge[j] = min(f.byAge[j], f.byAge[j-1])
	}
	return float64(drift)
}

// fitCounts takes a count of which little is known to be like all others.
func (f *forecast) fitCounts(mean float32) {
	for i := range f.byCount {
		got, promised := float32(prior), prior/mean
		for j, c := range f.classes[i] {
			got, promised = got+c.got, promised+c.promised*f.byAge[j]
		}
		f.byCount[i] = got / promised
	}
}

// fitAges takes an age of which little is known to be like the one before.
func (f *forecast) fitAges() {
	before := float32(1)
	for j := range f.byAge {
		got, promised := float32(prior), prior/before
		for i := range f.classes {
			got, promised = got+f.classes[i][j].got, promised+f.classes[i][j].promised*f.byCount[i]
		}
		before = got / promised
		f.byAge[j] = before
	}
}
