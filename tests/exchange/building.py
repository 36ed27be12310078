"""Small SBML files, from formulas as text."""

import libsbml

from tests.support import write


def maths(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("\n")[2]


def listed(kind, items):
    return f"<listOf{kind}>\n{''.join(items)}</listOf{kind}>\n" if items else ""


def species(name, amount, attributes='hasOnlySubstanceUnits="true"', given="initialAmount"):
    fixed = 'compartment="cell" boundaryCondition="false" constant="false"'
    return f'<species id="{name}" {given}="{amount}" {fixed} {attributes}/>\n'


def reaction(name, source, target, rate):
    arcs = [
        [f'<speciesReference species="{end}" stoichiometry="1" constant="true"/>'] * bool(end)
        for end in (source, target)
    ]
    sides = listed("Reactants", arcs[0]) + listed("Products", arcs[1])
    return f'<reaction id="{name}" reversible="false">{sides}<kineticLaw>{maths(rate)}</kineticLaw></reaction>\n'


def rule(kind, name, formula):
    return f'<{kind}Rule variable="{name}">{maths(formula)}</{kind}Rule>\n'


def event(test, new, initial=True, persistent=True, early=True, more=""):
    flags = [str(flag).lower() for flag in (early, initial, persistent)]
    sets = [f'<eventAssignment variable="{name}">{maths(value)}</eventAssignment>' for name, value in new.items()]
    opening = '<event useValuesFromTriggerTime="{}"><trigger initialValue="{}" persistent="{}">'.format(*flags)
    return f"{opening}{maths(test)}</trigger>{more}{listed('EventAssignments', sets)}</event>\n"


def sbml(things=(), parameters=None, reactions=(), rules=(), events=(), initial=None, functions=None, size=1):
    values = [f'<parameter id="{name}" value="{x}" constant="false"/>\n' for name, x in (parameters or {}).items()]
    firsts = [
        f'<initialAssignment symbol="{name}">{maths(x)}</initialAssignment>' for name, x in (initial or {}).items()
    ]
    defined = [f'<functionDefinition id="{f}">{maths(x)}</functionDefinition>' for f, x in (functions or {}).items()]
    parts = {
        "FunctionDefinitions": defined,
        "Compartments": [f'<compartment id="cell" size="{size}" spatialDimensions="3" constant="true"/>'],
        "Species": things,
        "Parameters": values,
        "InitialAssignments": firsts,
        "Rules": rules,
        "Reactions": reactions,
        "Events": events,
    }
    body = "".join(listed(kind, items) for kind, items in parts.items())
    opening = '<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">'
    return write(
        "model.xml", f'<?xml version="1.0" encoding="UTF-8"?>\n{opening}\n<model>\n{body}</model></sbml>'.encode()
    )


def sir(**more):
    things = [species("S", 990), species("I", 10), species("R", 0)]
    steps = [reaction("infection", "S", "I", "beta*S*I/N"), reaction("recovery", "I", "R", "gamma*I")]
    return sbml(things, {"beta": 0.3, "gamma": 0.1, "N": 0}, steps, initial={"N": "S + I + R"}, **more)
