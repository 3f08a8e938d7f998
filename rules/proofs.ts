/** How far the proofs of the built-in rules reach. */
export const PROOF_BOUNDS = { rowsPerTable: 2, instances: 4 } as const;

/** The rules that proofs.long.test.ts proves, and that the rule reference says have proofs. */
export const PROVED_RULES: readonly string[] = `
  HoistSubquery HoistSubqueryFromJoin HoistSubqueryFromValues CollectInList FoldConstants ExtractCommonFactors RemoveNullTests
  RemoveEmptyFilter DetectContradiction PropagateEmptyInput RecognizeNullSafeEquality SimplifyCaseInPredicate
  UnwrapCastInComparison SimplifyOuterJoinUnderFilter SimplifyOuterJoinUnderJoin ConvertLeftJoinToAnti ConvertSingleJoinToLeft
  ConvertCertainLeftJoinToInner MergeFilters PushFilterThroughProject PushFilterIntoJoin PushJoinConditionDown
  PushFilterThroughAggregate PushFilterThroughWindow PushFilterThroughSetOperation ConvertMarkJoinToSemi
  RemoveDistinctUnderExistence RemoveLimitUnderExistence LimitUncorrelatedExistence ConvertSemiJoinToInner ConvertApplyToJoin
  PullProjectAboveApply RunUncorrelatedApplyOnce DecorrelateScalarAggregate UnnestWithDomain PushLimitThroughProject
  PushLimitIntoUnion PushLimitIntoLeftJoin InlineWithQuery InferFromDisjunctions InferFromEqualities MergeProjects
  RemoveRedundantDistinct PruneColumns RemoveUnusedLeftJoin RemoveForeignKeyJoin FoldValues RemoveLimitOfNoRows
  PropagateConstants LookUpLongRowList RemoveAggregateOfSingleRows RemoveAggregateOfGroupingColumn RemoveDistinctInAggregate
  ComputeGroupingColumnLate MergeAggregates IgnoreDuplicates InlineConstantRow RemoveSelfJoin ReadKeyFromForeignKey
  LookUpRowList ComputeGroupingColumnEarly FetchWideColumnsLate PushAggregateBelowJoin AggregateQuantifiedComparison
  ReadExtremesFromIndex PushExtremesIntoUnion StateImpliedEqualities CommuteJoin AssociateInnerJoins AssociateJoinsRight
  AssociateJoinsLeft ApplyLeftAsscom ApplyRightAsscom`
  .trim()
  .split(/\s+/);
