// PGlite takes seconds to start.
import { effort } from "../property-tests/sample-databases.js";
import { testEmbeddedEngine } from "./embedded.fixture.js";

testEmbeddedEngine("pglite", effort(60));
