package papers

func nacidInfiniteCache(*study) {}
func nacidLine(*study)          {}
