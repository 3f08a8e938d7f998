// What pg_dump writes that means nothing here: settings, owners, rights and comments.
import type { FuncCall, Node } from "libpg-query";
import { bodyOf, type NodeKind, unqualified } from "./ast.js";

const MEANINGLESS: readonly NodeKind[] = [
  "VariableSetStmt",
  "CommentStmt",
  "GrantStmt",
  "GrantRoleStmt",
  "AlterDefaultPrivilegesStmt",
  "AlterOwnerStmt",
  "CreateExtensionStmt",
  "CreatedbStmt",
  "AlterDatabaseSetStmt",
  "CreateStatsStmt",
  "AlterStatsStmt",
  "AlterDatabaseStmt",
  "CreateRoleStmt",
  "AlterRoleStmt",
  "SecLabelStmt",
  "VacuumStmt",
];

export function isMeaninglessChange(subtype = ""): boolean {
  return /^AT_(ChangeOwner|ClusterOn|ReplicaIdentity|Set(Statistics|Storage|Compression|Options)|(En|Dis)able\w*Trig\w*)$/.test(
    subtype,
  );
}

/** The call in `SELECT set_config(…)` or `SELECT setval(…)`, which is there for its effect and not for its row. */
export function sessionCall(node: Node): FuncCall | undefined {
  const called = bodyOf(bodyOf(bodyOf(node, "SelectStmt")?.targetList?.[0], "ResTarget")?.val, "FuncCall");
  return called && /^(set_config|setval)$/.test(unqualified(called.funcname)) ? called : undefined;
}

export function isMeaningless(node: Node): boolean {
  const altered = bodyOf(node, "AlterTableStmt");
  return (
    MEANINGLESS.some((kind) => kind in node) ||
    /^TRANS_STMT_(BEGIN|START|COMMIT)$/.test(bodyOf(node, "TransactionStmt")?.kind ?? "") ||
    altered?.objtype === "OBJECT_INDEX" ||
    (altered?.cmds?.every((command) => isMeaninglessChange(bodyOf(command, "AlterTableCmd")?.subtype)) ?? false)
  );
}

/** Such a statement is never skipped. */
export function changesRows(node: Node): boolean {
  const movesRows = (command: Node): boolean => /Partition|Inherit/.test(bodyOf(command, "AlterTableCmd")?.subtype ?? "");
  return (
    /^(Insert|Update|Delete|Merge|Truncate|Copy|Transaction)Stmt$/.test(Object.keys(node)[0]) ||
    (bodyOf(node, "AlterTableStmt")?.cmds?.some(movesRows) ?? false)
  );
}

/** `pg_dump --clean` starts by dropping all that it will create. */
export function isCleaning(node: Node): boolean {
  const drops = (command: Node): boolean => {
    const { subtype = "", def } = bodyOf(command, "AlterTableCmd") ?? {};
    return subtype.startsWith("AT_Drop") || (subtype === "AT_ColumnDefault" && !def);
  };
  return "DropStmt" in node || "DropdbStmt" in node || (bodyOf(node, "AlterTableStmt")?.cmds?.every(drops) ?? false);
}
