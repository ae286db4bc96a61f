// Paths start at the root of the repository, where lint.sh runs ESLint.

import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const TREE_SITTER = ["grammar", "seq", "choice", "repeat", "optional", "field", "alias", "token", "prec"];

export default defineConfig(
  globalIgnores(["editors/.cache", "editors/vscode/dist"]),
  js.configs.recommended,
  { files: ["**/*.{js,mjs}"], languageOptions: { globals: globals.node } },
  // Playwright runs some of these functions in the page.
  { files: ["editors/test/vscode/*.js"], languageOptions: { globals: { getComputedStyle: "readonly" } } },
  {
    files: ["grammar/**/grammar.js"],
    languageOptions: { globals: Object.fromEntries(TREE_SITTER.map((name) => [name, "readonly"])) },
  },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Names from a model must stay text: see webview/dom.ts.",
        })),
      ],
    },
  },
);
