import type { ReactNode } from "react";
import { useTitle } from "../ui/page.tsx";
import logo from "./logo.svg";

/** A page that comes before any application. */
export function Doorway({ title, children }: { title: string; children: ReactNode }): ReactNode {
  useTitle(title);
  return (
    <main className="doorway">
      <div className="card stack">
        <img src={logo} alt="" width={40} height={40} />
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}
