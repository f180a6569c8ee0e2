---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: forecastcheckpoints.foresail.dev
spec:
  group: foresail.dev
  names:
    kind: ForecastCheckpoint
    listKind: ForecastCheckpointList
    plural: forecastcheckpoints
    singular: forecastcheckpoint
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.formatVersion
      name: Format
      type: integer
    - jsonPath: .spec.savedAt
      name: Saved
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          ForecastCheckpoint stores the models, calibration and history of the WorkloadForecast that owns it and
          whose name it bears. The operator writes it; deleting it costs only a retraining and any history that
          Prometheus no longer has.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: The stored state.
            properties:
              checksum:
                description: The SHA-256 of data, in hexadecimal.
                maxLength: 64
                type: string
              data:
                description: The state, as gzipped CBOR.
                format: byte
                type: string
              formatVersion:
                description: The version of the format of data. An operator leaves
                  a version newer than its own untouched.
                format: int32
                minimum: 1
                type: integer
              savedAt:
                description: When the state was taken.
                format: date-time
                type: string
            required:
            - checksum
            - data
            - formatVersion
            - savedAt
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources: {}
