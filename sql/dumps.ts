// What pg_dump writes that means nothing here: settings, owners, rights, sequences, comments and psql's commands.
import type { Node } from "libpg-query";
import { bodyOf, type NodeKind, unqualified } from "./ast.js";

const MEANINGLESS: readonly NodeKind[] = [
  "VariableSetStmt",
  "CommentStmt",
  "GrantStmt",
  "GrantRoleStmt",
  "AlterDefaultPrivilegesStmt",
  "AlterOwnerStmt",
  "CreateSeqStmt",
  "AlterSeqStmt",
  "CreateSchemaStmt",
  "CreateExtensionStmt",
  "CreatedbStmt",
  "AlterDatabaseSetStmt",
  "CreateEnumStmt",
  "CompositeTypeStmt",
  "CreateDomainStmt",
  "CreateStatsStmt",
  "VacuumStmt",
];

export function isMeaninglessChange(subtype = ""): boolean {
  return /^AT_(ChangeOwner|ClusterOn|ReplicaIdentity|SetStatistics|SetStorage|SetCompression|SetOptions)$/.test(subtype);
}

export function isMeaningless(node: Node): boolean {
  if (bodyOf(node, "CreateSchemaStmt")?.schemaElts) return false;
  const called = bodyOf(bodyOf(bodyOf(node, "SelectStmt")?.targetList?.[0], "ResTarget")?.val, "FuncCall");
  return (
    MEANINGLESS.some((kind) => kind in node) ||
    /^TRANS_STMT_(BEGIN|START|COMMIT)$/.test(bodyOf(node, "TransactionStmt")?.kind ?? "") ||
    (called !== undefined && /^(set_config|setval)$/.test(unqualified(called.funcname))) ||
    (bodyOf(node, "AlterTableStmt")?.cmds?.every((command) => isMeaninglessChange(bodyOf(command, "AlterTableCmd")?.subtype)) ??
      false)
  );
}

const PSQL_COMMAND = /^\\(?:(?:un)?restrict|connect|c|set|encoding|echo|timing)\b.*/m;
const QUOTED_OR_COMMAND = new RegExp(`--.*|/\\*[^]*?\\*/|'[^']*'|"[^"]*"|(\\$\\w*\\$)[^]*?\\1|(${PSQL_COMMAND.source})`, "gm");

/** The lines stay, so that errors keep their places. */
export function withoutPsqlCommands(text: string): string {
  return PSQL_COMMAND.test(text) ? text.replace(QUOTED_OR_COMMAND, (token, _, command) => (command ? "" : token)) : text;
}
