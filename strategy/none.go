package strategy

import "github.com/granary-ndn/granary/router"

func init() {
	registerPlain("none", "Cache nothing.", func(*router.Router) router.Strategy { return router.Base{} })
}
