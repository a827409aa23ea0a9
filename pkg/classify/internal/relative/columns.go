package relative

// The columns of a row. "Against" means contrast, (a-b)/(a+b), and "likeness"
// means the cosine of the angle between two waves.
const (
	// The beat's intervals against those around it.
	preToCycle = iota
	postToCycle
	pairToCycle
	preToPrevious
	postToPre
	previousToCycle
	nextToCycle
	preToRecent
	preToComing
	preToSlowNear
	preToWide
	preToSlowWide
	preToSlowBlock
	cycleToWide
	preToUsual
	pairToUsual
	preToSecond
	// How the run of intervals as short as this one starts and ends.
	runOnset
	runOffset
	runBefore
	runAfter
	// How even the rhythm is, and how early the beat is for such a rhythm.
	unevenNear
	unevenWide
	disorderNear
	disorderWide
	surprise
	surpriseStep

	// The QRS complex and T wave against the dominant beat's.
	qrsLikeness
	qrsLikenessLeast
	qrsLikenessMost
	qrsResidual
	qrsSurprise
	qrsSurpriseLeast
	qrsSize
	qrsSlope
	qrsWidth
	qrsBluntness
	earlyResidual
	lateResidual
	tLikeness
	tSize
	tSurprise
	tResidual
	qrsLag
	// The beat on its own.
	ownWidth
	ownBluntness
	discordance
	noise

	// The P wave against that of the usual beats nearby, and of the latest.
	pLikeness
	pProjection
	pSurprise
	pSize
	pLateLikeness
	pLateSurprise
	pPeersLikeness
	pPeersResidual
	pSteadiness
	// How much of the P waves nearby is left in their mean: little in fibrillation.
	pCoherence
	// The P wave against the dominant family's, at the delay that fits best.
	pShiftedLikeness
	pShift

	// How well the QRS complex is a mixture of the dominant one and another
	// family's, as a fusion is, and that family's share of it.
	fusionFit
	fusionShare

	// The beat's family: all beats of the block with its shape.
	familyShare
	familyDistance
	familyFit
	familyPre
	familyPost
	familyP
	familyWidth
	familyBluntness
	familyLag
	familyFusion
	familyShiftedP
	familyRuns
	familyOnTime
	familySteadiness

	// The beats on each side.
	previousResidual
	nextResidual
	previousP
	nextP
	previousChange
	nextChange

	// Dim is the number of columns.
	Dim
)
