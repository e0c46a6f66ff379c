<?xml version="1.0" encoding="UTF-8"?>
<!-- Each feature once, with a solution in closed form. -->
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
  <model id="features">
    <listOfFunctionDefinitions>
      <functionDefinition id="mass"><math xmlns="http://www.w3.org/1998/Math/MathML"><lambda><bvar><ci>k</ci></bvar><bvar><ci>x</ci></bvar><apply><times/><ci>k</ci><ci>x</ci></apply></lambda></math></functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments>
      <compartment id="cell" size="2"/>
      <compartment id="bubble" size="1" constant="false"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" initialAmount="6"/>
      <species id="B" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="true"/>
      <species id="Pool" compartment="cell" initialConcentration="5" boundaryCondition="true"/>
      <species id="C" compartment="cell" initialConcentration="9"/>
      <species id="Total" compartment="cell"/>
      <species id="Gas" compartment="bubble" initialConcentration="4"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k" value="7"/>
      <parameter id="dose" value="0" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="C"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>k</ci><ci>A</ci></apply></math></initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="Total"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>A</ci><ci>C</ci></apply></math></assignmentRule>
      <rateRule variable="bubble"><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>1</cn></math></rateRule>
      <rateRule variable="dose"><math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn type="rational">3<sep/>2</cn><apply><lt/><csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn>1</cn></apply></piece><otherwise><cn>0</cn></otherwise></piecewise></math></rateRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="decay">
        <listOfReactants><speciesReference species="A"/></listOfReactants>
        <listOfProducts><speciesReference species="B" stoichiometry="2"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><apply><ci>mass</ci><ci>k</ci><ci>A</ci></apply></apply></math>
          <listOfParameters><parameter id="k" value="0.5"/></listOfParameters>
        </kineticLaw>
      </reaction>
      <reaction id="supply">
        <listOfReactants><speciesReference species="Pool"/></listOfReactants>
        <listOfProducts><speciesReference species="C"/></listOfProducts>
        <kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn type="e-notation">2<sep/>-1</cn><ci>Pool</ci></apply></math></kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
