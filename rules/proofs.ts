/** How far the proofs of the built-in rules reach. */
export const PROOF_BOUNDS = { rowsPerTable: 2, instances: 6 } as const;

/** The rules that proofs.long.test.ts proves, and that the rule reference says have proofs. */
export const PROVED_RULES: readonly string[] = `
  HoistSubquery HoistSubqueryFromJoin HoistSubqueryFromValues CollectInList FoldConstants ExtractCommonFactors RemoveNullTests
  RemoveEmptyFilter DetectContradiction PropagateEmptyInput RecognizeNullSafeEquality SimplifyCaseInPredicate
  SimplifyOuterJoinUnderFilter SimplifyOuterJoinUnderJoin ConvertLeftJoinToAnti ConvertSingleJoinToLeft MergeFilters
  PushFilterThroughProject PushFilterIntoJoin PushJoinConditionDown PushFilterThroughAggregate PushFilterThroughWindow
  PushFilterThroughSetOperation ConvertMarkJoinToSemi RemoveDistinctUnderExistence RemoveLimitUnderExistence
  LimitUncorrelatedExistence ConvertSemiJoinToInner ConvertApplyToJoin PullProjectAboveApply DecorrelateScalarAggregate
  UnnestWithDomain PushLimitThroughProject PushLimitIntoUnion PushLimitIntoLeftJoin InlineWithQuery InferFromEqualities
  MergeProjects RemoveRedundantDistinct PruneColumns RemoveUnusedLeftJoin FoldValues RemoveLimitOfNoRows PropagateConstants
  LookUpLongRowList RemoveAggregateOfSingleRows RemoveAggregateOfGroupingColumn RemoveDistinctInAggregate
  ComputeGroupingColumnLate MergeAggregates IgnoreDuplicates InlineConstantRow RemoveSelfJoin ReadKeyFromForeignKey LookUpRowList
  ComputeGroupingColumnEarly PushAggregateBelowJoin AggregateQuantifiedComparison ReadExtremesFromIndex PushExtremesIntoUnion
  ExpandAverages CommuteJoin AssociateInnerJoins AssociateJoinsRight AssociateJoinsLeft ApplyLeftAsscom ApplyRightAsscom`
  .trim()
  .split(/\s+/);
